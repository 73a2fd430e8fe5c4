import type { ChildProcess } from 'node:child_process';
import type { Options } from 'execa';
import { ignore } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import type { Loop } from '../../base/waiting.js';
import { intercept } from '../../bundled/child-process.js';
import type { Child, LaunchEvents, LaunchRequest } from '../launcher.js';
import { spawnChild, stdioOf } from './spawn.js';

/** The build takes it in. By `require` its modules run on first use, which the native launcher never pays for. */
const execaPackage = lazy((): typeof import('execa') => require('execa'));

/** Output, time limits and clean-up are ours, and the same for all launchers. */
const PASSIVE = { extendEnv: false, buffer: false, reject: false, cleanup: false, verbose: 'none' };

/** The portable launcher. */
export function launchWithExeca(request: LaunchRequest, _loop: Loop, events: LaunchEvents): Child {
  const child = startWithExeca(request);
  if (child.pid === undefined) {
    child.once('error', events.onStartError);
    return { pid: undefined, abandon: ignore };
  }
  const onExit = (exitCode: number | null, signal: string | null): void => events.onExit({ exitCode, signal });
  child.once('exit', onExit);
  return { pid: child.pid, streams: child, abandon: () => child.off('exit', onExit).unref() };
}

/**
 * Its call of `spawn` is intercepted, because execa can lose both a child and the cause of a failed start: out of
 * descriptors, for one, it throws a TypeError of its own.
 */
function startWithExeca(request: LaunchRequest): ChildProcess {
  let child: ChildProcess | undefined;
  let failure: unknown;
  const spawn = (): ChildProcess => {
    try {
      child = spawnChild(request);
      return child;
    } catch (error) {
      failure = error;
      throw error;
    }
  };
  // Without a cwd execa asks `process.cwd()`, which throws once that folder has been removed.
  const options = { ...PASSIVE, cwd: request.cwd ?? '/', stdio: stdioOf(request) } as unknown as Options;
  try {
    intercept({ spawn }, () => execaPackage().execa(request.file, request.args, options).catch(ignore));
  } catch (error) {
    failure ??= error;
  }
  if (child === undefined) throw failure;
  return child;
}
