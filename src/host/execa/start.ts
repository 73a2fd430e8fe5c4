import type { ChildProcess, SpawnOptions } from 'node:child_process';
import type { Options } from 'execa';
import { nodeAbortController } from '../../base/clock.js';
import { ignore } from '../../base/errors.js';
import { evaluate } from '../../base/evaluate.js';
import { realProcess } from '../../base/realm.js';
import { exactKey, listVariables } from '../environment.js';
import type { Endpoint, LaunchRequest } from '../launcher.js';
import { childProcess } from '../utility.js';

type Spawn = (file: string, args: string[], options: SpawnOptions) => ChildProcess;

/** Output, time limits and clean-up are ours, and the same for all launchers. */
const PASSIVE = { extendEnv: false, buffer: false, reject: false, cleanup: false, windowsHide: false, verbose: 'none' };

let execa: typeof import('execa').execa | undefined;
let currentSpawn: Spawn;

/**
 * Starts a program through execa, whose text is `code`, on this thread. It throws, or returns a child that either has a
 * pid or will emit 'error'. We watch execa's call of `spawn`, because execa can lose both a child and the cause of a
 * failed start: out of descriptors, for one, it throws a TypeError of its own.
 */
export function startWithExeca(code: string, request: LaunchRequest): ChildProcess {
  const { file, args, cwd, env, detached, argv0, isVerbatim, passFds = [] } = request;
  const stdio: Endpoint[] = [...request.stdio];
  for (let fd = 3; fd <= Math.max(...passFds); fd += 1) stdio.push(passFds.includes(fd) ? fd : 'ignore');
  execa ??= evaluate<typeof import('execa')>('execa', code, {
    modules: {
      child_process: {
        ...realProcess.getBuiltinModule('node:child_process'),
        spawn: ((...call) => currentSpawn(...call)) satisfies Spawn,
      },
      // It looks for an IPC channel as it loads, and in a worker of Deno's the look throws.
      process: Object.create(realProcess, { channel: { value: undefined } }),
    },
    globals: { AbortController: nodeAbortController() },
  }).execa;
  let child: ChildProcess | undefined;
  let failure: unknown;
  currentSpawn = (finalFile, finalArgs, options) => {
    try {
      // execa fills in `process.cwd()`, which a test may have mocked.
      child = childProcess().spawn(finalFile, finalArgs, { ...options, cwd });
      return child.on('error', ignore);
    } catch (error) {
      failure = error;
      throw error;
    }
  };
  try {
    execa(file, args, {
      ...PASSIVE,
      cwd,
      env: listVariables(env, exactKey),
      stdio,
      detached,
      argv0,
      windowsVerbatimArguments: isVerbatim,
    } as unknown as Options).catch(ignore);
  } catch (error) {
    failure ??= error;
  }
  if (child === undefined) throw failure;
  return child;
}
