import type { Cancel } from '../../base/clock.js';
import { canOpenFiles } from '../../base/descriptors.js';
import { errorFromErrno, refuse } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { isBun, isExiting, isMainThread, os } from '../../base/node.js';
import type { Readiness } from '../host.js';
import { type Koffi, koffiMissing, loadKoffi } from '../koffi.js';

export type Memory = NodeJS.ArrayBufferView;

// The same on Linux and macOS.
export const POSIX = { F_GETFD: 1, F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, POLLIN: 1, POLLOUT: 4, POLLERR: 8 } as const;

const ANY_EVENT = 0xffff;

/** The few values that differ. */
export interface SystemValues {
  F_DUPFD_CLOEXEC: number;
  TIOCSWINSZ: number;
  ICANON: number;
  /** A `struct termios` begins with the flags for input, output, control and local modes, each of this many bytes. */
  flagsSize: number;
  /** O_CLOEXEC, where there is a `pipe2` that takes it. */
  pipe2Flags?: number;
}

const SYSTEMS: Partial<Record<NodeJS.Platform, SystemValues>> = {
  linux: { F_DUPFD_CLOEXEC: 1030, TIOCSWINSZ: 0x5414, ICANON: 0x2, flagsSize: 4, pipe2Flags: 0x8_0000 },
  darwin: {
    F_DUPFD_CLOEXEC: 67,
    TIOCSWINSZ: 0x8008_7467,
    ICANON: 0x100,
    flagsSize: 8,
  },
};

/** Loads it on first use. Gives the reason, which continues "it needs", where it cannot be had. */
export const findLibc = lazy(loadLibc, (libc) => typeof libc !== 'string' || canOpenFiles());

function loadLibc(): Libc | string {
  const { platform, arch } = process;
  const system = arch === 'x64' || arch === 'arm64' ? SYSTEMS[platform] : undefined;
  const where = `Linux or macOS on x64 or arm64 (this is ${platform} on ${arch})`;
  if (system === undefined) return where;
  try {
    return bindLibc(loadKoffi(), system);
  } catch (error) {
    return `${where} and ${koffiMissing(error)}`;
  }
}

export function availableLibc(): Libc | undefined {
  const libc = findLibc();
  return typeof libc === 'string' ? undefined : libc;
}

export function requireLibc(feature: string): Libc {
  const libc = findLibc();
  if (typeof libc === 'string') refuse(feature, `it needs ${libc}`);
  return libc;
}

/** The calls that Node lacks, and that Linux and macOS share. */
export interface Libc {
  system: SystemValues;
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

function bindLibc(koffi: Koffi, system: SystemValues): Libc {
  const library = koffi.load(null);
  const bound = new Map<string, unknown>();
  const bind = <Signature>(declaration: string): Signature => {
    if (!bound.has(declaration)) bound.set(declaration, library.func(declaration));
    return bound.get(declaration) as Signature;
  };
  return {
    koffi,
    system,
    bind,
    check(result: number): number {
      if (result < 0) throw errorFromErrno(koffi.errno());
      return result;
    },
    close: bind('int close(int)'),
    // Declared as variadic, because Apple silicon passes such arguments in another way.
    fcntl: (fd, command, argument) =>
      bind<(...all: unknown[]) => number>('int fcntl(int, int, ...)')(fd, command, 'int', argument),
    poll: bind('int poll(void *, unsigned long, int)'),
    read: bind('long read(int, void *, size_t)'),
  };
}

/** As `readAvailable`, without the exception that `fs` builds for every EAGAIN. */
export function readWithLibc(libc: Libc, fd: number, into: Buffer): number | undefined {
  const count = libc.read(fd, into, into.length);
  return count < 0 && libc.koffi.errno() === os.constants.errno.EAGAIN ? undefined : libc.check(count);
}

/** Those on which there is any of `events`, after up to `ms`. */
export function pollDescriptors<Wanted extends Readiness>(
  libc: Libc,
  wanted: Wanted[],
  ms: number,
  events = ANY_EVENT,
): Wanted[] {
  // A struct pollfd is the descriptor, then the events asked for and those found, 16 bits each.
  const pollEntries = new Int32Array(wanted.length * 2);
  wanted.forEach(({ fd, direction }, index) => {
    pollEntries[index * 2] = fd;
    pollEntries[index * 2 + 1] = direction === 'read' ? POSIX.POLLIN : POSIX.POLLOUT;
  });
  libc.poll(pollEntries, wanted.length, Math.ceil(ms));
  return wanted.filter((_, index) => ((pollEntries[index * 2 + 1] as number) >>> 16) & events);
}

/**
 * koffi aborts the process if it calls back when the thread may no longer run JavaScript: after 'exit', or in a worker,
 * which may be terminated at any time. It aborts Bun too, which lacks libuv's watcher.
 */
export function watchWithKoffi({ fd, direction }: Readiness, onReady: () => void): Cancel | undefined {
  const koffi = isMainThread && !isExiting() && !isBun ? availableLibc()?.koffi : undefined;
  const handle = koffi?.node.poll(fd, { readable: direction === 'read', writable: direction === 'write' }, onReady);
  return handle && (() => handle.close());
}
