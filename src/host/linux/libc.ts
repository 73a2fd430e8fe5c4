import type { Libc, Memory } from '../posix/libc.js';

export interface LinuxLibc extends Libc {
  pipe2(fds: Int32Array, flags: number): number;
  sigaction(signal: number, action: Memory | null, previous: Memory | null): number;
  dlsym(anyLibrary: null, name: string): number | bigint;
}

export function bindLinuxLibc(libc: Libc): LinuxLibc {
  const { bind } = libc;
  return {
    ...libc,
    pipe2: bind('int pipe2(void *, int)'),
    sigaction: bind('int sigaction(int, void *, void *)'),
    dlsym: bind('uintptr_t dlsym(void *, const char *)'),
  };
}
