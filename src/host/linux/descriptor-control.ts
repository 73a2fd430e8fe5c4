import { isBun } from '../../base/node.js';
import type { DescriptorControl } from '../host.js';
import type { LinuxLibc } from './libc.js';
import { openLinuxPipe } from './pipes.js';

const EPOLL_CTL_DEL = 2;

/** Adds to the portable code what only Linux offers or needs. */
export function withLinuxExtras(libc: LinuxLibc, control: DescriptorControl): DescriptorControl {
  return {
    ...control,
    openPipe: () => openLinuxPipe(libc, 'output'),
    losesWatch: false,
    borrow: (fd) => ({ ...control.borrow(fd), stopWatching: () => removeFromEpoll(libc, fd) }),
  };
}

/**
 * libuv removes a descriptor from epoll only at its next event, and by number. If the number means another file by
 * then, the removal fails, and the event comes again for ever.
 */
function removeFromEpoll(libc: LinuxLibc, fd: number): void {
  // Other runtimes have no such loop.
  if (isBun || !libc.dlsym(null, 'uv_backend_fd')) return;
  const loop = libc.bind<() => number | bigint>('uintptr_t uv_default_loop()')();
  const epoll = libc.bind<(loop: number | bigint) => number>('int uv_backend_fd(uintptr_t)')(loop);
  libc.bind<(epoll: number, operation: number, fd: number, event: null) => number>(
    'int epoll_ctl(int, int, int, void *)',
  )(epoll, EPOLL_CTL_DEL, fd, null);
}
