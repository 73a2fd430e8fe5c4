import { O_NONBLOCK } from '../../base/descriptors.js';
import { errorFromErrno } from '../../base/errors.js';
import { signalName } from '../../base/signals.js';
import type { Exit, LaunchRequest } from '../launcher.js';
import { POSIX } from '../posix/libc.js';
import { bindEnviron } from './environ.js';
import type { LinuxLibc } from './libc.js';
import { layOutStrings } from './string-array.js';

const POSIX_SPAWN_SETSIGDEF = 0x04;
const POSIX_SPAWN_SETSIGMASK = 0x08;
const POSIX_SPAWN_SETSID = 0x80;
const O_RDWR = 2;
const WNOHANG = 1;
const SYS_PIDFD_OPEN = 434;

/** More than any libc needs for one of its opaque spawn structures. */
const OPAQUE_SIZE = 512;
const SIGSET_SIZE = 128;

type Call<Rest extends unknown[]> = (structure: Buffer, ...rest: Rest) => number;

export interface SpawnCalls {
  /** Returns the pid, or throws the reason why the program did not start. */
  spawn(path: string, argv: string[], request: LaunchRequest): number;
  /** A descriptor that becomes readable when the process exits, or -1. */
  openPidfd(pid: number): number;
  /** Reaps the child if it has exited. */
  tryWait(pid: number): Exit | undefined;
  /** Blocks until it can be reaped. */
  wait(pid: number): void;
}

/** Throws if this libc or kernel lacks a call: that takes glibc 2.29 or musl 1.1.24, and Linux 5.3. */
export function bindSpawnCalls(libc: LinuxLibc): SpawnCalls {
  const posixSpawn = libc.bind<
    (pid: Int32Array, path: string, actions: Buffer, attributes: Buffer, argv: Buffer, envp: Buffer) => number
  >('int posix_spawn(void *, const char *, void *, void *, void *, void *)');
  const syscall = libc.bind<(number: number, pid: number, flags: number) => number>('long syscall(long, long, long)');
  const waitpid = libc.bind<(pid: number, status: Int32Array, flags: number) => number>(
    'int waitpid(int, void *, int)',
  );
  const withActions = bindFileActions(libc);
  const envpOf = bindEnviron(libc);
  const attached = cleanSignalAttributes(libc, 0);
  const detached = cleanSignalAttributes(libc, POSIX_SPAWN_SETSID);
  const answer = new Int32Array(1);
  const openPidfd = (pid: number): number => syscall(SYS_PIDFD_OPEN, pid, 0);
  libc.close(libc.check(openPidfd(process.pid)));

  return {
    openPidfd,
    spawn(path: string, argv: string[], request: LaunchRequest): number {
      const envp = envpOf(request.env);
      const attributes = request.detached ? detached : attached;
      withActions(request, (actions) =>
        checkErrno(posixSpawn(answer, path, actions, attributes, layOutStrings(libc, argv), envp)),
      );
      return answer[0] as number;
    },
    wait: (pid) => waitpid(pid, answer, 0),
    tryWait(pid: number): Exit | undefined {
      const reaped = waitpid(pid, answer, WNOHANG);
      if (reaped <= 0) return reaped === 0 ? undefined : { exitCode: null, signal: null };
      const status = answer[0] as number;
      const signal = status & 0x7f;
      return signal === 0
        ? { exitCode: (status >> 8) & 0xff, signal: null }
        : { exitCode: null, signal: signalName(signal) };
    },
  };
}

function bindFileActions(libc: LinuxLibc): (request: LaunchRequest, use: (actions: Buffer) => void) => void {
  const bind = <Rest extends unknown[]>(name: string, rest = ''): Call<Rest> =>
    libc.bind(`int posix_spawn_file_actions_${name}(void *${rest})`);
  const init = bind<[]>('init');
  const destroy = bind<[]>('destroy');
  const addDup2 = bind<[number, number]>('adddup2', ', int, int');
  const addOpen = bind<[number, string, number, number]>('addopen', ', int, const char *, int, int');
  const addChdir = bind<[string]>('addchdir_np', ', const char *');
  const actions = Buffer.alloc(OPAQUE_SIZE);

  return ({ stdio, cwd, terminal, passFds = [] }, use) => {
    checkErrno(init(actions));
    try {
      for (let target = 0; target < stdio.length; target += 1) {
        const source = stdio[target];
        if (typeof source === 'number') {
          if (source !== stdio[target - 1]) makeBlocking(libc, source);
          // Also when the two are equal: that clears the close-on-exec flag which Node puts on its own stdio.
          checkErrno(addDup2(actions, source, target));
        } else {
          checkErrno(addOpen(actions, target, '/dev/null', target === 0 ? 0 : O_RDWR, 0));
        }
      }
      // The first terminal that a session's leader opens becomes its controlling one.
      if (terminal !== undefined) checkErrno(addOpen(actions, 0, terminal, O_RDWR, 0));
      if (cwd !== undefined) checkErrno(addChdir(actions, cwd));
      for (const fd of passFds) checkErrno(addDup2(actions, fd, fd));
      use(actions);
    } finally {
      destroy(actions);
    }
  };
}

/** Node ignores SIGPIPE, and a child would inherit that. */
function cleanSignalAttributes(libc: LinuxLibc, flags: number): Buffer {
  const attributes = Buffer.alloc(OPAQUE_SIZE);
  const bind = <Rest extends unknown[]>(declaration: string): Call<Rest> =>
    libc.bind(`int posix_spawnattr_${declaration}`);
  checkErrno(bind<[]>('init(void *)')(attributes));
  // Not sigfillset, which leaves out glibc's own two signals; the child would start with those ignored.
  checkErrno(bind<[Buffer]>('setsigdefault(void *, void *)')(attributes, Buffer.alloc(SIGSET_SIZE, 0xff)));
  checkErrno(bind<[Buffer]>('setsigmask(void *, void *)')(attributes, Buffer.alloc(SIGSET_SIZE)));
  checkErrno(
    bind<[number]>('setflags(void *, short)')(attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK | flags),
  );
  return attributes;
}

/** Node makes its own stdio non-blocking, and most programs fail on EAGAIN. libuv does the same for a child. */
function makeBlocking(libc: LinuxLibc, fd: number): void {
  const flags = libc.fcntl(fd, POSIX.F_GETFL, 0);
  if (flags > 0 && flags & O_NONBLOCK) libc.fcntl(fd, POSIX.F_SETFL, flags & ~O_NONBLOCK);
}

function checkErrno(errno: number): void {
  if (errno !== 0) throw errorFromErrno(errno);
}
