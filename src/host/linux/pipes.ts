import fs from 'node:fs';
import type { Cancel } from '../../base/clock.js';
import { O_NONBLOCK, openFile, owned } from '../../base/descriptors.js';
import { ignore } from '../../base/errors.js';
import type { Loop } from '../../base/waiting.js';
import type { PipeUse, SystemPipe } from '../host.js';
import { POSIX, pollDescriptors } from '../posix/libc.js';
import { LINUX, type LinuxLibc } from './libc.js';

const O_PATH = 0x200000;
const WAKE_INTERVAL_MS = 50;

let openOutputPipes = 0;

export function openAnonymousPipe(libc: LinuxLibc, use: PipeUse): SystemPipe {
  const fds = new Int32Array(2);
  libc.check(libc.pipe2(fds, LINUX.O_CLOEXEC));
  const [read = -1, write = -1] = fds;
  if (use !== 'link') libc.fcntl(use === 'output' ? read : write, POSIX.F_SETFL, O_NONBLOCK);
  const closeRead = use === 'output' ? enlarge(libc, read) : libc.close;
  return {
    read: owned(read, closeRead),
    write: owned(write, libc.close),
    hasReader: () => ((pollDescriptors(libc, [{ fd: write, direction: 'write' }], 0)[0] ?? 0) & POSIX.POLLERR) === 0,
  };
}

/**
 * A Node child that calls process.exit() loses what its pipe could not hold, so make room. Each user has a budget of
 * 64 MiB for all their pipes (pipe(7)); stay well inside it. Returns how to close the pipe.
 */
function enlarge(libc: LinuxLibc, fd: number): () => void {
  openOutputPipes += 1;
  if (openOutputPipes <= 128) libc.fcntl(fd, LINUX.F_SETPIPE_SZ, (openOutputPipes <= 16 ? 512 : 256) * 1024);
  return () => {
    openOutputPipes -= 1;
    libc.close(fd);
  };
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
