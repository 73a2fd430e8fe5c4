import type { Libc, Memory } from '../posix/libc.js';

export interface LinuxLibc extends Libc {
  sigaction(signal: number, action: Memory | null, previous: Memory | null): number;
  dlsym(anyLibrary: null, name: string): number | bigint;
}

export function bindLinuxLibc(libc: Libc): LinuxLibc {
  const { bind } = libc;
  return {
    ...libc,
    sigaction: bind('int sigaction(int, void *, void *)'),
    dlsym: bind('uintptr_t dlsym(void *, const char *)'),
  };
}
