import type { ChildProcess, SpawnOptions } from 'node:child_process';
import type { Options } from 'execa';
import { ignore } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { childProcess, path, realProcess } from '../../base/node.js';
import type { Loop } from '../../base/waiting.js';
import { intercept } from '../../bundled/child-process.js';
import { startingIn } from '../../bundled/cross-spawn.js';
import type { Child, LaunchEvents, LaunchRequest } from '../launcher.js';
import { spawnOptionsOf } from './spawn.js';

/** The build takes it in. By `require` its modules run on first use, which the native launcher never pays for. */
const execaPackage = lazy((): typeof import('execa') => require('execa'));

/** Output, time limits and clean-up are ours, and the same for all launchers. */
const PASSIVE: Options = { extendEnv: false, buffer: false, reject: false, cleanup: false, verbose: 'none' };

/** The portable launcher. */
export function launchWithExeca(request: LaunchRequest, _loop: Loop, events: LaunchEvents): Child {
  const subprocess = withCauseOfFailure(() => callExeca(request));
  if (subprocess.pid === undefined) {
    subprocess.once('error', events.onStartError);
    return { pid: undefined, abandon: ignore };
  }
  if (request.awaitsEndOfStdin) subprocess.stdin?.destroy();
  // execa's promise would also wait for a background process that holds the output.
  const onExit = (exitCode: number | null, signal: string | null): void => events.onExit({ exitCode, signal });
  subprocess.once('exit', onExit);
  return { pid: subprocess.pid, streams: subprocess, abandon: () => subprocess.off('exit', onExit).unref() };
}

function callExeca(request: LaunchRequest): ChildProcess {
  const { file, args, cwd } = request;
  const options = { ...spawnOptionsOf(request), ...startingIn(cwd), ...PASSIVE };
  // execa puts `/q` first for cmd.exe, as `resolve` has done already.
  const addsSwitch = realProcess.platform === 'win32' && path.basename(file, '.exe') === 'cmd';
  const subprocess = execaPackage().execa(file, args.slice(addsSwitch ? 1 : 0), options as Options);
  subprocess.catch(ignore);
  return subprocess as unknown as ChildProcess;
}

/**
 * Watches execa's call of `spawn`, and changes nothing in it. Out of descriptors, execa throws a TypeError of its own and
 * leaves the child's 'error' unheard. And what `spawn` throws, it reports only later, on a subprocess that is a dummy.
 */
function withCauseOfFailure(start: () => ChildProcess): ChildProcess {
  let failed: { child: ChildProcess } | { error: unknown } | undefined;
  const spawn = (file: string, args: string[], options: SpawnOptions): ChildProcess => {
    try {
      const child = childProcess.spawn(file, args, options).on('error', ignore);
      if (child.pid === undefined) failed = { child };
      return child;
    } catch (error) {
      failed = { error };
      throw error;
    }
  };
  try {
    const subprocess = intercept({ spawn }, start);
    if (failed === undefined) return subprocess;
  } catch (error) {
    failed ??= { error };
  }
  if ('error' in failed) throw failed.error;
  return failed.child;
}
