import runPathCode from 'text:npm-run-path';
import { isOpen } from '../base/descriptors.js';
import { codedError, refuse } from '../base/errors.js';
import { evaluate, lazy } from '../base/evaluate.js';
import { host } from '../host/index.js';
import type { Program } from '../host/launcher.js';
import type { ExecPlan, StagePlan } from '../options/plan-exec.js';
import { addMarker, MARKER_VARIABLE } from '../stop/scanner.js';

const runPathPackage = lazy(() => evaluate<typeof import('npm-run-path')>('npm-run-path', runPathCode()));

const TERMINAL_TYPE = 'xterm-256color';
const WITH_COLOUR = { FORCE_COLOR: '1', CLICOLOR_FORCE: '1', NO_COLOR: undefined };
const WITHOUT_COLOUR = { FORCE_COLOR: undefined, CLICOLOR_FORCE: undefined, NO_COLOR: '1' };

/** A stage with its whole environment worked out. */
export function programOf(stage: StagePlan, plan: ExecPlan, marker: string): Program {
  const { file, args, cwd } = stage;
  const env = environmentOf(stage, plan);
  if (plan.extendEnv) env[MARKER_VARIABLE] = addMarker(process.env[MARKER_VARIABLE], marker);
  return { file, args, cwd, env };
}

export function environmentOf({ cwd, env: given }: StagePlan, plan: ExecPlan): Record<string, string> {
  const { variableKey, defaultPath } = host().commands;
  const env: Record<string, string> = Object.create(null);
  const inherited = process.env;
  // Not `keys`, which asks the system about each one once more.
  for (const name of plan.extendEnv ? Object.getOwnPropertyNames(inherited) : []) {
    const value = inherited[name];
    if (value !== undefined) env[name] = value;
  }
  // Some programs, such as make, trust PWD and do not ask the system.
  const place = plan.extendEnv && cwd !== undefined ? { PWD: cwd } : {};
  const colour = plan.color === undefined ? {} : plan.color ? WITH_COLOUR : WITHOUT_COLOUR;
  for (const [name, value] of Object.entries({
    ...place,
    ...terminalVariables(plan.channel, env),
    ...colour,
    ...given,
  })) {
    if (value === undefined) delete env[variableKey(env, name)];
    else env[variableKey(env, name)] = value;
  }
  if (plan.preferLocal) {
    const key = variableKey(env, 'PATH');
    env[key] = runPathPackage().npmRunPath({
      cwd: cwd ?? process.cwd(),
      path: env[key] ?? defaultPath,
      addExecPath: false,
    });
  }
  return env;
}

/** Before we open anything, which could take the number of one that is closed. */
export function checkPassable(fds: readonly number[]): void {
  if (fds.length > 0 && !host().passesDescriptors)
    refuse('passFds', 'programs on Windows do not get descriptors by number');
  const closed = fds.find((fd) => !isOpen(fd));
  if (closed !== undefined) throw codedError(`descriptor ${closed} of passFds is not open`, 'EBADF');
}

function terminalVariables(channel: ExecPlan['channel'], { TERM }: Record<string, string>): StagePlan['env'] {
  if (typeof channel === 'string') return {};
  if (channel.isInteractive) return { TERM: TERMINAL_TYPE, COLUMNS: undefined, LINES: undefined };
  // Nobody is there to page through the output.
  return { TERM: TERM && TERM !== 'dumb' ? TERM : TERMINAL_TYPE, PAGER: 'cat', GIT_PAGER: 'cat' };
}
