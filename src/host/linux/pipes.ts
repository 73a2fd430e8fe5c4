import { O_NONBLOCK, owned } from '../../base/descriptors.js';
import { isMainThread } from '../../base/realm.js';
import type { PipeUse, SystemPipe } from '../host.js';
import { POSIX } from '../posix/libc.js';
import type { LinuxLibc } from './libc.js';
import { measureEnlarged } from './pipe-facts.js';

const F_SETPIPE_SZ = 1031;
const KIB = 1024;

/** Each user has 64 MiB for all their pipes (pipe(7)), and a test runner starts many processes like this one. */
const BUDGET = 4096 * KIB;
const [LARGE, MEDIUM] = [512 * KIB, 256 * KIB];

let enlargedBytes = 0;

const newEnds = new Int32Array(2);

export function openAnonymousPipe(libc: LinuxLibc, use: PipeUse): SystemPipe {
  libc.check(libc.pipe2(newEnds, libc.system.O_CLOEXEC));
  const read = newEnds[0] as number;
  const write = newEnds[1] as number;
  const pipe = {
    read: owned(read, use === 'output' ? enlarge(libc, read) : libc.close),
    write: owned(write, libc.close),
  };
  if (use !== 'link') libc.fcntl(use === 'output' ? read : write, POSIX.F_SETFL, O_NONBLOCK);
  return pipe;
}

/** A Node child that calls process.exit() loses what its pipe could not hold, so make room. Returns how to close it. */
export function enlarge(libc: LinuxLibc, fd: number): () => void {
  const used = isMainThread ? enlargedBytes : (measureEnlarged(libc) ?? enlargedBytes);
  const size = used < BUDGET / 2 ? LARGE : MEDIUM;
  const added = used + size <= BUDGET && libc.fcntl(fd, F_SETPIPE_SZ, size) > 0 ? size : 0;
  enlargedBytes += added;
  return () => {
    enlargedBytes -= added;
    libc.close(fd);
  };
}
