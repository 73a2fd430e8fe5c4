import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { ignore } from '../../base/errors.js';
import { childProcess } from '../../base/node.js';
import { exactKey, listVariables } from '../environment.js';
import type { Endpoint, LaunchRequest } from '../launcher.js';

/** Without execa, for the watcher and a helper thread. Throws, or returns a child that has a pid or will emit 'error'. */
export function spawnChild(request: LaunchRequest): ChildProcess {
  return childProcess.spawn(request.file, request.args, spawnOptionsOf(request)).on('error', ignore);
}

/** execa knows these by the same names. */
export function spawnOptionsOf(request: LaunchRequest): SpawnOptions {
  const { cwd, env, detached, argv0, isVerbatim, isHidden = false } = request;
  const forWindows = { windowsVerbatimArguments: isVerbatim, windowsHide: isHidden };
  return { cwd, env: listVariables(env, exactKey), stdio: stdioOf(request), detached, argv0, ...forWindows };
}

function stdioOf({ stdio, passFds = [], awaitsEndOfStdin }: LaunchRequest): Endpoint[] {
  const all: Endpoint[] = awaitsEndOfStdin ? stdio.with(0, 'pipe') : [...stdio];
  for (let fd = 3; fd <= Math.max(...passFds); fd += 1) all.push(passFds.includes(fd) ? fd : 'ignore');
  return all;
}
