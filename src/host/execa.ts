import type { ChildProcess } from 'node:child_process';
import type { Options, ResultPromise } from 'execa';
import { ignore } from '../base/errors.js';
import { loadPackage } from '../base/packages.js';
import type { Loop } from '../base/waiting.js';
import type { Child, LaunchEvents, LaunchRequest } from './launcher.js';

/** The portable launcher. execa only starts the program: output, time limits and clean-up are the same for all. */
export function launchWithExeca(request: LaunchRequest, _loop: Loop, events: LaunchEvents): Child {
  const subprocess = start(request, events);
  if (subprocess === undefined) return { pid: undefined, abandon: ignore };
  if (subprocess.pid === undefined) subprocess.then((result) => events.onStartError(result.cause), events.onStartError);
  const onExit = (exitCode: number | null, signal: string | null): void => events.onExit({ exitCode, signal });
  subprocess.once('exit', onExit);
  return {
    pid: subprocess.pid,
    streams: subprocess,
    abandon(): void {
      subprocess.off('exit', onExit).unref();
    },
  };
}

/** Also valid for `child_process.spawn`. */
export function execaOptions(request: LaunchRequest): Options {
  const { cwd, env, stdio } = request;
  const passive = { extendEnv: false, buffer: false, reject: false, cleanup: false, windowsHide: false };
  return { ...passive, env, stdio, verbose: 'none', ...(cwd === undefined ? {} : { cwd }) } as Options;
}

/**
 * Out of descriptors, execa throws a TypeError and loses the ChildProcess, whose 'error' event then crashes the caller.
 * Node's diagnostics channel lets us get hold of it first.
 */
function start(request: LaunchRequest, events: LaunchEvents): ResultPromise | undefined {
  const { execa } = loadPackage('execa');
  const options = execaOptions(request);
  const channel = process.getBuiltinModule('node:diagnostics_channel').channel('child_process');
  let created: ChildProcess | undefined;
  const remember = (message: unknown): void => {
    created = (message as { process: ChildProcess }).process;
  };
  channel.subscribe(remember);
  try {
    return execa(request.file, request.args, options);
  } catch (error) {
    if (created === undefined) throw error;
    created.once('error', events.onStartError);
    return undefined;
  } finally {
    channel.unsubscribe(remember);
  }
}
