import { O_NONBLOCK, owned, type Pipe } from '../../base/descriptors.js';
import type { PipeUse } from '../host.js';
import { type Libc, POSIX } from './libc.js';

const FD_CLOEXEC = 1;

/** An anonymous pipe that no command inherits by accident. The end that stays with us does not block. */
export function openLibcPipe(libc: Libc, use: PipeUse): Pipe {
  const ends = new Int32Array(2);
  const { pipe2Flags } = libc.system;
  if (pipe2Flags !== undefined) {
    libc.check(libc.bind<(ends: Int32Array, flags: number) => number>('int pipe2(void *, int)')(ends, pipe2Flags));
  } else {
    // No command can start with them in between: on macOS, libuv gives a child only the descriptors that it names.
    libc.check(libc.bind<(ends: Int32Array) => number>('int pipe(void *)')(ends));
    for (const fd of ends) libc.fcntl(fd, POSIX.F_SETFD, FD_CLOEXEC);
  }
  const [read = -1, write = -1] = ends;
  if (use !== 'link') libc.fcntl(use === 'output' ? read : write, POSIX.F_SETFL, O_NONBLOCK);
  return { read: owned(read, libc.close), write: owned(write, libc.close) };
}
