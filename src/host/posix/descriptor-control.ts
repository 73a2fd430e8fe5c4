import { O_NONBLOCK, owned, type Pipe } from '../../base/descriptors.js';
import type { BorrowedDescriptor, DescriptorControl } from '../host.js';
import { type Libc, POSIX } from './libc.js';

const FD_CLOEXEC = 1;

export function controlDescriptors(libc: Libc): DescriptorControl {
  const dup2 = libc.bind<(from: number, to: number) => number>('int dup2(int, int)');
  const pipe = libc.bind<(fds: Int32Array) => number>('int pipe(void *)');
  const fflush = libc.bind<(allStreams: null) => number>('int fflush(void *)');
  return {
    openPipe(): Pipe {
      const fds = new Int32Array(2);
      libc.check(pipe(fds));
      const [read = -1, write = -1] = fds;
      for (const fd of fds) libc.fcntl(fd, POSIX.F_SETFD, FD_CLOEXEC);
      libc.fcntl(read, POSIX.F_SETFL, O_NONBLOCK);
      return { read: owned(read, libc.close), write: owned(write, libc.close) };
    },
    flushC: () => fflush(null),
    borrow(fd: number): BorrowedDescriptor {
      const original = owned(libc.check(libc.fcntl(fd, libc.system.F_DUPFD_CLOEXEC, 3)), libc.close);
      const flags = libc.fcntl(fd, POSIX.F_GETFD, 0);
      return {
        original,
        pointAt(target: number | undefined): void {
          libc.check(dup2(target ?? original.fd, fd));
          if (target === undefined) libc.fcntl(fd, POSIX.F_SETFD, flags);
        },
      };
    },
  };
}
