import fs from 'node:fs';
import type { Cancel } from '../../base/clock.js';
import { O_NONBLOCK, openFile, owned } from '../../base/descriptors.js';
import { ignore } from '../../base/errors.js';
import { isMainThread } from '../../base/realm.js';
import type { Loop } from '../../base/waiting.js';
import type { PipeUse, SystemPipe } from '../host.js';
import { POSIX, pollDescriptors } from '../posix/libc.js';
import { LINUX, type LinuxLibc } from './libc.js';
import { descriptorsOf, targetOf } from './proc.js';

const O_PATH = 0x200000;
const WAKE_INTERVAL_MS = 50;

const KIB = 1024;
const F_GETPIPE_SZ = 1032;

/** Each user has 64 MiB for all their pipes (pipe(7)), and a test runner starts many processes like this one. */
const BUDGET = 4096 * KIB;
const [DEFAULT_SIZE, LARGE, MEDIUM] = [64 * KIB, 512 * KIB, 256 * KIB];

let enlargedBytes = 0;

const newEnds = new Int32Array(2);

export function openAnonymousPipe(libc: LinuxLibc, use: PipeUse): SystemPipe {
  libc.check(libc.pipe2(newEnds, LINUX.O_CLOEXEC));
  const read = newEnds[0] as number;
  const write = newEnds[1] as number;
  const pipe = {
    read: owned(read, use === 'output' ? enlarge(libc, read) : libc.close),
    write: owned(write, libc.close),
  };
  if (use === 'link') return Object.assign(pipe, questionsAbout(libc, write));
  libc.fcntl(use === 'output' ? read : write, POSIX.F_SETFL, O_NONBLOCK);
  return pipe;
}

function questionsAbout(libc: LinuxLibc, write: number): Pick<SystemPipe, 'hasReader' | 'isHeldBy'> {
  return {
    hasReader: () => pollDescriptors(libc, [{ fd: write, direction: 'write' }], 0, POSIX.POLLERR).length === 0,
    isHeldBy(pid: number): boolean | undefined {
      const target = targetOf(process.pid, write);
      if (target === undefined) return undefined;
      return targetOf(pid, 1) === target || descriptorsOf(pid)?.some((fd) => targetOf(pid, fd) === target);
    },
  };
}

/** A Node child that calls process.exit() loses what its pipe could not hold, so make room. Returns how to close it. */
export function enlarge(libc: LinuxLibc, fd: number): () => void {
  const used = isMainThread ? enlargedBytes : measureEnlarged(libc);
  const size = used < BUDGET / 2 ? LARGE : MEDIUM;
  const added = used + size <= BUDGET && libc.fcntl(fd, LINUX.F_SETPIPE_SZ, size) > 0 ? size : 0;
  enlargedBytes += added;
  return () => {
    enlargedBytes -= added;
    libc.close(fd);
  };
}

/** A worker shares no variable with the other threads, so it asks the pipes themselves. */
function measureEnlarged(libc: LinuxLibc): number {
  const sizes = descriptorsOf(process.pid)?.map((fd) => {
    const size = libc.fcntl(fd, F_GETPIPE_SZ, 0);
    return size > DEFAULT_SIZE && (libc.fcntl(fd, POSIX.F_GETFL, 0) & fs.constants.O_WRONLY) === 0 ? size : 0;
  });
  return sizes?.reduce((sum, size) => sum + size, 0) ?? enlargedBytes;
}

/** A child that opens /dev/stdin on a FIFO whose writer has left waits for another. Keep being that one. */
export function keepReopenable(name: string, use: PipeUse): Partial<SystemPipe> {
  if (use === 'output') return {};
  // Neither a reader nor a writer.
  const anchor = openFile(name, O_PATH);
  let cancel: Cancel = ignore;
  const maintain = (loop: Loop): void => {
    cancel = loop.timer(WAKE_INTERVAL_MS, () => {
      maintain(loop);
      try {
        fs.closeSync(fs.openSync(`/proc/self/fd/${anchor.fd}`, fs.constants.O_WRONLY | O_NONBLOCK));
      } catch {
        // No reader is left to wake.
      }
    });
  };
  const release = (): void => {
    cancel();
    anchor.close();
  };
  return { maintain, release };
}
