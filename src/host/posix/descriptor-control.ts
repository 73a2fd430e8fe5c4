import { owned, type Pipe } from '../../base/descriptors.js';
import type { BorrowedDescriptor, DescriptorControl } from '../host.js';
import { type Libc, POSIX } from './libc.js';

const F_DUPFD_CLOEXEC = 1030;

export function controlDescriptors(libc: Libc, openPipe: () => Pipe): DescriptorControl {
  const dup2 = libc.bind<(from: number, to: number) => number>('int dup2(int, int)');
  const fflush = libc.bind<(allStreams: null) => number>('int fflush(void *)');
  return {
    openPipe,
    flushC: () => fflush(null),
    borrow(fd: number): BorrowedDescriptor {
      const original = owned(libc.check(libc.fcntl(fd, F_DUPFD_CLOEXEC, 3)), libc.close);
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
