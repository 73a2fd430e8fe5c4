import os from 'node:os';
import { errorFromErrno } from '../../base/errors.js';
import type { Readiness } from '../host.js';
import type { Koffi } from '../koffi.js';

export type Memory = NodeJS.ArrayBufferView;

// The same on Linux and macOS.
export const POSIX = { F_GETFD: 1, F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, POLLIN: 1, POLLOUT: 4, POLLERR: 8 } as const;

/** The calls that Node lacks, and that Linux and macOS share. */
export interface Libc {
  koffi: Koffi;
  /** Binds a function that only one caller needs. Throws if this libc lacks it. */
  bind<Signature>(declaration: string): Signature;
  /** Returns a call's result, or throws its errno if that result is negative. */
  check(result: number): number;
  close(fd: number): number;
  fcntl(fd: number, command: number, argument: number): number;
  poll(entries: Memory, count: number, timeoutMs: number): number;
  read(fd: number, into: Memory, length: number): number;
}

export function bindLibc(koffi: Koffi): Libc {
  const library = koffi.load(null);
  const bind = <Signature>(declaration: string): Signature => library.func<Signature>(declaration);
  return {
    koffi,
    bind,
    check(result: number): number {
      if (result < 0) throw errorFromErrno(koffi.errno());
      return result;
    },
    close: bind('int close(int)'),
    fcntl: bind('int fcntl(int, int, long)'),
    poll: bind('int poll(void *, unsigned long, int)'),
    read: bind('long read(int, void *, size_t)'),
  };
}

/** As `readAvailable`, without the exception that `fs` builds for every EAGAIN. */
export function readWithLibc(libc: Libc, fd: number, into: Buffer): number | undefined {
  const count = libc.read(fd, into, into.length);
  return count < 0 && libc.koffi.errno() === os.constants.errno.EAGAIN ? undefined : libc.check(count);
}

/** The events found on each descriptor, after up to `ms`. */
export function pollDescriptors(libc: Libc, wanted: Readiness[], ms: number): number[] {
  // A struct pollfd is the descriptor, then the events asked for and those found, 16 bits each.
  const entries = new Int32Array(wanted.length * 2);
  for (const [index, { fd, direction }] of wanted.entries()) {
    entries[index * 2] = fd;
    entries[index * 2 + 1] = direction === 'read' ? POSIX.POLLIN : POSIX.POLLOUT;
  }
  libc.poll(entries, wanted.length, Math.ceil(ms));
  return wanted.map((_, index) => (entries[index * 2 + 1] ?? 0) >>> 16);
}
