import { owned } from '../../base/descriptors.js';
import type { BorrowedDescriptor, DescriptorControl } from '../host.js';
import { type Libc, POSIX } from './libc.js';
import { openLibcPipe } from './pipes.js';

export function controlDescriptors(libc: Libc): DescriptorControl {
  const dup2 = libc.bind<(from: number, to: number) => number>('int dup2(int, int)');
  const fflush = libc.bind<(allStreams: null) => number>('int fflush(void *)');
  return {
    openPipe: () => openLibcPipe(libc, 'output'),
    losesWatch: true,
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
