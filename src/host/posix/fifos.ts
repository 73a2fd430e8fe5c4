import { closePipe, O_NONBLOCK, openFile, type Pipe } from '../../base/descriptors.js';
import { isOutOfDescriptors } from '../../base/errors.js';
import { fs, os, path } from '../../base/node.js';
import { denoAllows } from '../deno-permissions.js';
import type { PipeUse, SystemPipe } from '../host.js';
import { absolutePath } from '../lookup.js';
import { openAll } from '../open-all.js';
import { runUtility } from '../utility.js';

/** Adds to a FIFO while it still has its name. */
type Equip = (name: string, use: PipeUse) => Partial<SystemPipe>;

/** Without libc, named pipes are the only real ones. Their names are gone before the command starts. */
export function openFifos(uses: PipeUse[], equip?: Equip): SystemPipe[] | undefined {
  if (uses.length === 0) return [];
  if (!denoAllows('write')) return undefined;
  try {
    return withFifoNames(uses.length, (names) =>
      openAll(uses, (use, index) => openFifo(names[index] as string, use, equip)),
    );
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
    return undefined;
  }
}

function withFifoNames(count: number, open: (names: string[]) => SystemPipe[]): SystemPipe[] {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-'));
  const names = Array.from({ length: count }, (_, index) => absolutePath(path.join(folder, String(index))));
  try {
    runUtility('mkfifo', names);
    return open(names);
  } finally {
    // Not a recursive removal, which would need a descriptor that we may not have.
    for (const name of names) if (fs.existsSync(name)) fs.unlinkSync(name);
    fs.rmdirSync(folder);
  }
}

/** Both ends start out non-blocking; libuv makes a child's end blocking. */
function openFifo(name: string, use: PipeUse, equip: Equip | undefined): SystemPipe {
  const pipe: Partial<Pipe> = {};
  try {
    pipe.read = openFile(name, fs.constants.O_RDONLY | O_NONBLOCK);
    pipe.write = openFile(name, fs.constants.O_WRONLY | O_NONBLOCK);
    return { ...(pipe as Pipe), ...equip?.(name, use) };
  } catch (error) {
    closePipe(pipe);
    throw error;
  }
}
