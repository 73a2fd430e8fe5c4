import { type CodedError, codedError, errorFromErrno, messageOf } from '../../base/errors.js';
import { type Koffi, loadKoffi } from '../koffi.js';

// Linux values, the same on x64 and arm64. They only ever reach a `Libc`, which exists nowhere else.
export const LINUX = {
  EAGAIN: 11,
  O_NONBLOCK: 0x800,
  O_CLOEXEC: 0x80000,
  F_GETFD: 1,
  F_SETFD: 2,
  F_GETFL: 3,
  F_SETFL: 4,
  F_DUPFD_CLOEXEC: 1030,
  F_SETPIPE_SZ: 1031,
  LOCK_EX: 2,
  LOCK_NB: 4,
  POLLIN: 1,
  POLLOUT: 4,
  POLLERR: 8,
  MADV_HUGEPAGE: 14,
} as const;

type Memory = NodeJS.ArrayBufferView;

export interface Libc {
  koffi: Koffi;
  /** Binds a function that only one caller needs. Throws if this libc lacks it. */
  bind<Signature>(declaration: string): Signature;
  /** Returns a call's result, or throws its errno if that result is negative. */
  check(result: number): number;
  close(fd: number): number;
  dup2(from: number, to: number): number;
  fcntl(fd: number, command: number, argument: number): number;
  fflush(allStreams: null): number;
  flock(fd: number, operation: number): number;
  madvise(address: bigint, length: number, advice: number): number;
  pipe2(fds: Int32Array, flags: number): number;
  poll(entries: Memory, count: number, timeoutMs: number): number;
  read(fd: number, into: Memory, length: number): number;
  sigaction(signal: number, action: Memory | null, previous: Memory | null): number;
  dlsym(anyLibrary: null, name: string): number | bigint;
}

let binding: { libc: Libc } | { libc?: undefined; missing: string } | undefined;

/** The few libc calls that Node lacks, or `undefined` where they cannot be had. */
export function findLibc(): Libc | undefined {
  binding ??= bindLibc();
  return binding.libc;
}

export function requireLibc(feature: string): Libc {
  binding ??= bindLibc();
  if (binding.libc === undefined) throw unsupported(feature, binding.missing);
  return binding.libc;
}

export function unsupported(feature: string, reason: string): CodedError {
  return codedError(`${feature} is not available: ${reason}`, 'ERR_NOT_SUPPORTED');
}

function bindLibc(): { libc: Libc } | { missing: string } {
  if (process.platform !== 'linux' || (process.arch !== 'x64' && process.arch !== 'arm64')) {
    return { missing: `it needs Linux on x64 or arm64, and this platform is ${process.platform} on ${process.arch}` };
  }
  try {
    return { libc: declareFunctions(loadKoffi()) };
  } catch (error) {
    return { missing: `it needs the optional dependency koffi, which did not load (${messageOf(error)})` };
  }
}

function declareFunctions(koffi: Koffi): Libc {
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
    dup2: bind('int dup2(int, int)'),
    fcntl: bind('int fcntl(int, int, long)'),
    fflush: bind('int fflush(void *)'),
    flock: bind('int flock(int, int)'),
    madvise: bind('int madvise(uintptr_t, size_t, int)'),
    pipe2: bind('int pipe2(void *, int)'),
    poll: bind('int poll(void *, unsigned long, int)'),
    read: bind('long read(int, void *, size_t)'),
    sigaction: bind('int sigaction(int, void *, void *)'),
    dlsym: bind('uintptr_t dlsym(void *, const char *)'),
  };
}
