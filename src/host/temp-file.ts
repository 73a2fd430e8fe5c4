import { closePipe, type Descriptor, isFsMocked, openFile, type Pipe } from '../base/descriptors.js';
import { codeOf, explained } from '../base/errors.js';
import { fs, os, path } from '../base/node.js';
import { uniqueId } from '../base/unique-id.js';
import type { TempFile } from './host.js';

/** Each end has a position of its own. The caller removes the file. */
export function createTempFile(writeFlags: number, folder: string = os.tmpdir()): Pipe & { name: string } {
  const { O_WRONLY, O_RDONLY, O_CREAT, O_EXCL } = fs.constants;
  const name = path.join(folder, `capture-exec-${uniqueId()}`);
  let write: Descriptor | undefined;
  try {
    if (isFsMocked()) throw new Error('fs is mocked');
    write = openFile(name, O_WRONLY | O_CREAT | O_EXCL | writeFlags, 0o600);
    return { name, write, read: openFile(name, O_RDONLY) };
  } catch (error) {
    write?.close();
    if (write) fs.unlinkSync(name);
    throw explained(`cannot create a temp file in ${folder}`, error);
  }
}

/** With no name, nothing is left even if we are killed. */
export function openUnnamedFile(writeFlags: number): TempFile {
  const { name, read, write } = createTempFile(writeFlags);
  fs.unlinkSync(name);
  return { read, write, hasWriters: () => false };
}

/** Names the folder, if `error` says that a write to a temp file found no room. */
export function asLackOfRoom(error: unknown, folder: string = os.tmpdir()): Error | undefined {
  // libuv has no name for EDQUOT.
  const isOverQuota = (error as { errno?: number } | undefined)?.errno === -os.constants.errno.EDQUOT;
  return codeOf(error) === 'ENOSPC' || isOverQuota ? explained(`the temp folder ${folder} is full`, error) : undefined;
}

/** Smaller files may fit inside the file system's own records. */
const BLOCK_SIZE = 4096;

/** Tries a write, since only the writer learns of one that fails. `statfs` would not show a quota. */
export function findLackOfRoom(folder: string): Error | undefined {
  let probe: ReturnType<typeof createTempFile> | undefined;
  try {
    probe = createTempFile(0, folder);
    fs.writeSync(probe.write.fd, Buffer.alloc(BLOCK_SIZE));
    return undefined;
  } catch (error) {
    return asLackOfRoom(error, folder);
  } finally {
    closePipe(probe ?? {});
    if (probe) fs.rmSync(probe.name, { force: true });
  }
}
