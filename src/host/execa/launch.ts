import execaCode from 'text:execa';
import { ignore } from '../../base/errors.js';
import type { Loop } from '../../base/waiting.js';
import type { Child, LaunchEvents, LaunchRequest } from '../launcher.js';
import { startWithExeca } from './start.js';

/** The portable launcher. */
export function launchWithExeca(request: LaunchRequest, _loop: Loop, events: LaunchEvents): Child {
  const child = startWithExeca(execaCode(), request);
  if (child.pid === undefined) {
    child.once('error', events.onStartError);
    return { pid: undefined, abandon: ignore };
  }
  const onExit = (exitCode: number | null, signal: string | null): void => events.onExit({ exitCode, signal });
  child.once('exit', onExit);
  return { pid: child.pid, streams: child, abandon: () => child.off('exit', onExit).unref() };
}
