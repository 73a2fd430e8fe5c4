import type { ChildProcess } from 'node:child_process';
import { ignore } from '../../base/errors.js';
import { childProcess } from '../../base/node.js';
import { exactKey, listVariables } from '../environment.js';
import type { Endpoint, LaunchRequest } from '../launcher.js';

/** Throws, or returns a child that either has a pid or will emit 'error'. */
export function spawnChild(request: LaunchRequest): ChildProcess {
  const { file, args, cwd, env, detached, argv0, isVerbatim } = request;
  const options = { cwd, env: listVariables(env, exactKey), stdio: stdioOf(request), detached, argv0 };
  return childProcess.spawn(file, args, { ...options, windowsVerbatimArguments: isVerbatim }).on('error', ignore);
}

export function stdioOf({ stdio, passFds = [] }: LaunchRequest): Endpoint[] {
  const all: Endpoint[] = [...stdio];
  for (let fd = 3; fd <= Math.max(...passFds); fd += 1) all.push(passFds.includes(fd) ? fd : 'ignore');
  return all;
}
