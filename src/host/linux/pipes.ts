import { closePipe, type Descriptor, openFile, owned, type Pipe } from '../../base/descriptors.js';
import { fs, isMainThread } from '../../base/node.js';
import type { PipeUse, SystemPipe } from '../host.js';
import { POSIX, pollDescriptors } from '../posix/libc.js';
import { openLibcPipe } from '../posix/pipes.js';
import type { LinuxLibc } from './libc.js';
import { descriptorsOf, hasProc, targetOf } from './proc.js';

const F_SETPIPE_SZ = 1031;
const F_GETPIPE_SZ = 1032;
const KIB = 1024;
const DEFAULT_SIZE = 64 * KIB;

/** Each user has 64 MiB for all their pipes (pipe(7)), and a test runner starts many processes like this one. */
const BUDGET = 4096 * KIB;
const LARGE = 512 * KIB;
const MEDIUM = 256 * KIB;

let enlargedBytes = 0;

export function openLinuxPipe(libc: LinuxLibc, use: PipeUse): SystemPipe {
  const pipe = openThreadsPipe(libc, use);
  if (use === 'output') return { ...pipe, read: owned(pipe.read.fd, enlarge(libc, pipe.read)) };
  return use === 'link' ? asLink(libc, pipe) : pipe;
}

/** A pipe that does not outlast this thread. */
export function openThreadsPipe(libc: LinuxLibc, use: PipeUse): Pipe {
  const pipe = openLibcPipe(libc, use);
  try {
    pipe.read = closedWithThread(libc, pipe.read);
    pipe.write = closedWithThread(libc, pipe.write);
    return pipe;
  } catch (error) {
    closePipe(pipe);
    throw error;
  }
}

/** When a worker thread ends, Node closes only what `fs` opened. So there, `fs` opens the same thing again in its place. */
export function closedWithThread(libc: LinuxLibc, descriptor: Descriptor): Descriptor {
  if (isMainThread || !hasProc()) return descriptor;
  try {
    return openFile(`/proc/self/fd/${descriptor.fd}`, libc.fcntl(descriptor.fd, POSIX.F_GETFL, 0));
  } finally {
    descriptor.close();
  }
}

/** A Node child that calls process.exit() loses what its pipe could not hold, so make room. Returns how to close it. */
function enlarge(libc: LinuxLibc, { fd, close }: Descriptor): () => void {
  const used = isMainThread ? enlargedBytes : (measureEnlarged(libc) ?? enlargedBytes);
  const size = used < BUDGET / 2 ? LARGE : MEDIUM;
  const added = used + size <= BUDGET && libc.fcntl(fd, F_SETPIPE_SZ, size) > 0 ? size : 0;
  enlargedBytes += added;
  return () => {
    enlargedBytes -= added;
    close();
  };
}

/** A worker shares no variable with the other threads, so it asks the pipes themselves. */
function measureEnlarged(libc: LinuxLibc): number | undefined {
  const sizes = descriptorsOf(process.pid)?.map((fd) => {
    const size = libc.fcntl(fd, F_GETPIPE_SZ, 0);
    return size > DEFAULT_SIZE && (libc.fcntl(fd, POSIX.F_GETFL, 0) & fs.constants.O_WRONLY) === 0 ? size : 0;
  });
  return sizes?.reduce((sum, size) => sum + size, 0);
}

/** A pipe between two commands, which can tell who still has it. */
function asLink(libc: LinuxLibc, pipe: Pipe): SystemPipe {
  const write = pipe.write.fd;
  return {
    ...pipe,
    hasReader: () => pollDescriptors(libc, [{ fd: write, direction: 'write' }], 0, POSIX.POLLERR).length === 0,
    isHeldBy(pid: number): boolean | undefined {
      const target = targetOf(process.pid, write);
      if (target === undefined) return undefined;
      return targetOf(pid, 1) === target || descriptorsOf(pid)?.some((fd) => targetOf(pid, fd) === target);
    },
  };
}
