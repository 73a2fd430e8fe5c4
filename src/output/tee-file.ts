import { type Descriptor, O_NONBLOCK, openFile } from '../base/descriptors.js';
import { codeOf } from '../base/errors.js';
import { fs } from '../base/node.js';
import type { OutputPlan } from '../base/vocabulary.js';
import { host } from '../host/index.js';

export interface TeeFile {
  path: string;
  fd: number;
  /** The work has begun, so the file may be overwritten. */
  begin(): void;
  /** If no call has begun, this removes a file that opening created. */
  close(): void;
}

interface Sharing {
  users: number;
  hasBegun: boolean;
  wasCreated: boolean;
}

/** The files that calls have open, by identity. On the global object while there are any, for all copies of the library. */
const OPEN_FILES = Symbol.for('capture-exec.tee-files.v1');

/**
 * Calls that overlap share a file: the first empties it, and all append. Once two calls have shared a `tee` from
 * `withDefaults`, later calls append to it too.
 */
export function openTeeFile(path: string, { teeMode: mode, defaultTees }: OutputPlan): TeeFile {
  const { descriptor, wasCreated } = openOrCreate(path, mode === 'new');
  const stats = fs.fstatSync(descriptor.fd, { bigint: true });
  const identity = `${stats.dev} ${stats.ino}`;
  const all: Map<string, Sharing> = Reflect.get(globalThis, OPEN_FILES) ?? new Map();
  const sharing = all.get(identity) ?? { users: 0, hasBegun: false, wasCreated };
  sharing.users += 1;
  Object.defineProperty(globalThis, OPEN_FILES, { value: all.set(identity, sharing), configurable: true });
  const asDefault = defaultTees?.get(path) ?? { users: 0, wasShared: false };
  defaultTees?.set(path, asDefault);
  const isKept = asDefault.wasShared;
  asDefault.users += 1;
  return {
    path,
    fd: descriptor.fd,
    begin(): void {
      const mustEmpty = !sharing.hasBegun && !isKept && mode === 'overwrite' && stats.isFile() && stats.size > 0;
      sharing.hasBegun = true;
      asDefault.wasShared ||= asDefault.users > 1;
      // Other threads have lists of their own, but where the host can tell, their descriptors give them away.
      if (mustEmpty && (host().countAlike?.(descriptor.fd) ?? 1) <= sharing.users) empty(descriptor, path);
    },
    close(): void {
      asDefault.users -= 1;
      if (--sharing.users === 0) all.delete(identity);
      if (all.size === 0) Reflect.deleteProperty(globalThis, OPEN_FILES);
      descriptor.close();
      if (sharing.users === 0 && sharing.wasCreated && !sharing.hasBegun) fs.unlinkSync(path);
    },
  };
}

function empty(descriptor: Descriptor, path: string): void {
  try {
    fs.ftruncateSync(descriptor.fd);
  } catch {
    // Windows does not let a handle that appends do it.
    fs.truncateSync(path);
  }
}

function openOrCreate(path: string, mustBeNew: boolean): { descriptor: Descriptor; wasCreated: boolean } {
  const { O_WRONLY, O_CREAT, O_EXCL, O_APPEND } = fs.constants;
  // Non-blocking, so that a FIFO can neither hang the open nor outlast a timeout.
  const flags = O_WRONLY | O_CREAT | O_NONBLOCK | O_APPEND;
  try {
    return { descriptor: openFile(path, flags | O_EXCL), wasCreated: true };
  } catch (error) {
    if (codeOf(error) !== 'EEXIST' || mustBeNew) throw error;
    return { descriptor: openFile(path, flags), wasCreated: false };
  }
}
