import type { Libc, Memory } from '../posix/libc.js';

export interface LinuxLibc extends Libc {
  sigaction(signal: number, action: Memory | null, previous: Memory | null): number;
  dlsym(anyLibrary: null, name: string): number | bigint;
}

/** Each is bound on first use. A worker needs neither, and is not safe to terminate while koffi binds. */
export function bindLinuxLibc(libc: Libc): LinuxLibc {
  return {
    ...libc,
    sigaction: (...call) => libc.bind<LinuxLibc['sigaction']>('int sigaction(int, void *, void *)')(...call),
    dlsym: (...call) => libc.bind<LinuxLibc['dlsym']>('uintptr_t dlsym(void *, const char *)')(...call),
  };
}
