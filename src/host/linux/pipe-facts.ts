import fs from 'node:fs';
import type { SystemPipe } from '../host.js';
import { POSIX, pollDescriptors } from '../posix/libc.js';
import type { LinuxLibc } from './libc.js';
import { openAnonymousPipe } from './pipes.js';
import { descriptorsOf, targetOf } from './proc.js';

const F_GETPIPE_SZ = 1032;
const DEFAULT_SIZE = 64 * 1024;

/** A pipe between two commands, which can tell who still has it. */
export function openLink(libc: LinuxLibc): SystemPipe {
  const pipe = openAnonymousPipe(libc, 'link');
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

/** A worker shares no variable with the other threads, so it asks the pipes themselves. */
export function measureEnlarged(libc: LinuxLibc): number | undefined {
  const sizes = descriptorsOf(process.pid)?.map((fd) => {
    const size = libc.fcntl(fd, F_GETPIPE_SZ, 0);
    return size > DEFAULT_SIZE && (libc.fcntl(fd, POSIX.F_GETFL, 0) & fs.constants.O_WRONLY) === 0 ? size : 0;
  });
  return sizes?.reduce((sum, size) => sum + size, 0);
}
