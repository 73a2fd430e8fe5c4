import { owned } from '../../base/descriptors.js';
import { codedError, codeOf, isOutOfDescriptors, messageOf, refuse } from '../../base/errors.js';
import { isMainThread } from '../../base/node.js';
import { retry } from '../../base/waiting.js';
import { type Launcher, type LaunchRequest, NATIVE_LAUNCHER } from '../launcher.js';
import { existing, isBareName, locate } from '../lookup.js';
import { candidates } from '../posix/search-path.js';
import { isBinary, readHead } from '../program-file.js';
import type { LinuxLibc } from './libc.js';
import { bindSpawnCalls, type SpawnCalls } from './posix-spawn.js';

/** Starts by posix_spawn, which unlike fork does not copy the caller's page tables, and waits on a pidfd. */
export function createNativeLauncher(libc: LinuxLibc, calls: SpawnCalls): Launcher {
  return (request, loop, events) => {
    const pid = spawnFromPath(calls, request);
    // A worker that is terminated would leave it open.
    const pidfd = owned(isMainThread ? calls.openPidfd(pid) : -1, libc.close);
    const abandon = (): void => {
      stopWatching();
      if (pidfd.fd >= 0) pidfd.close();
    };
    const reap = (): boolean => {
      const exit = calls.tryWait(pid);
      if (exit === undefined) return false;
      abandon();
      events.onExit(exit);
      return true;
    };
    // The child may have started on our very last descriptor.
    const stopWatching = pidfd.fd >= 0 ? loop.watch(pidfd.fd, 'read', reap) : retry(loop, reap);
    return { pid, abandon };
  };
}

export function requireSpawnCalls(libc: LinuxLibc): SpawnCalls {
  try {
    return bindSpawnCalls(libc);
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
    refuse(NATIVE_LAUNCHER, `it needs Linux 5.3, and glibc 2.29 or musl 1.1.24 (${messageOf(error)})`);
  }
}

/** posix_spawn learns of a failed exec through memory that it shares with the child. qemu-user gives the child a copy. */
export function reportsFailedStart(calls: SpawnCalls): boolean {
  const file = '/dev/null/no-such-program';
  const env = { inherits: false, changes: {} };
  try {
    calls.wait(
      calls.spawn(file, [file], { file, args: [], cwd: undefined, env, stdio: ['ignore', 'ignore', 'ignore'] }),
    );
    return false;
  } catch (error) {
    // With these, there was no child to report anything.
    if (codeOf(error) === 'EAGAIN' || codeOf(error) === 'ENOMEM') throw error;
    return true;
  }
}

/** As execvp does it for child_process. posix_spawnp would search our PATH and not the child's. */
function spawnFromPath(calls: SpawnCalls, request: LaunchRequest): number {
  if (!isBareName(request.file)) return spawnFile(calls, request.file, request);
  let firstError: unknown;
  for (const { argument } of existing(candidates(request), request.cwd)) {
    try {
      return spawnFile(calls, argument, request);
    } catch (error) {
      if (!['EACCES', 'ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')) throw error;
      firstError ??= error;
    }
  }
  throw firstError ?? codedError('not on PATH', 'ENOENT');
}

function spawnFile(calls: SpawnCalls, path: string, request: LaunchRequest): number {
  try {
    return calls.spawn(path, [request.file, ...request.args], request);
  } catch (error) {
    if (codeOf(error) !== 'ENOEXEC' || isBinary(readHead(locate(path, request.cwd)))) throw error;
    // An executable without a #! line is a shell script. Its arguments are not parsed on the way.
    return calls.spawn('/bin/sh', ['/bin/sh', path, ...request.args], request);
  }
}
