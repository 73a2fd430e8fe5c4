import type { Libc, Memory } from '../posix/libc.js';

// The same on x64 and arm64. They only ever reach a `LinuxLibc`, which exists nowhere else.
export const LINUX = {
  O_CLOEXEC: 0x80000,
  F_SETPIPE_SZ: 1031,
} as const;

export interface LinuxLibc extends Libc {
  pipe2(fds: Int32Array, flags: number): number;
  sigaction(signal: number, action: Memory | null, previous: Memory | null): number;
  dlsym(anyLibrary: null, name: string): number | bigint;
}

export function bindLinuxLibc(libc: Libc): LinuxLibc {
  const { bind } = libc;
  return {
    ...libc,
    // A variadic call is slower, and here the same.
    fcntl: bind('int fcntl(int, int, long)'),
    pipe2: bind('int pipe2(void *, int)'),
    sigaction: bind('int sigaction(int, void *, void *)'),
    dlsym: bind('uintptr_t dlsym(void *, const char *)'),
  };
}
