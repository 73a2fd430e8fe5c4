import { isOpen } from '../base/descriptors.js';
import { codedError, refuse } from '../base/errors.js';
import { path } from '../base/node.js';
import type { TerminalSettings } from '../base/vocabulary.js';
import { type Environment, exactKey, type Variables, variableOf } from '../host/environment.js';
import { host } from '../host/index.js';
import type { Program } from '../host/launcher.js';
import { withLocalBins } from '../host/lookup.js';
import type { ExecPlan, StagePlan } from '../options/plan-exec.js';
import { addMarker, MARKER_VARIABLE } from '../stop/marker.js';

const TERMINAL_TYPE = 'xterm-256color';
/** Each wins over PAGER in its own program. */
const OWN_PAGERS = [
  ...['MANPAGER', 'HGPAGER', 'PERLDOC_PAGER', 'PSQL_PAGER', 'RI_PAGER', 'SYSTEMD_PAGER'],
  ...['AWS_PAGER', 'BAT_PAGER', 'DELTA_PAGER', 'GH_PAGER', 'GLAB_PAGER', 'JJ_PAGER'],
];
/** Programs trust these over the terminal itself. */
const WITHOUT_SIZE = { COLUMNS: undefined, LINES: undefined };
const WITH_COLOUR = { FORCE_COLOR: '1', CLICOLOR_FORCE: '1', NO_COLOR: undefined };
const WITHOUT_COLOUR = { FORCE_COLOR: undefined, CLICOLOR_FORCE: undefined, NO_COLOR: '1' };

export function programOf(stage: StagePlan, plan: ExecPlan, marker: string): Program {
  const { file, args, cwd } = stage;
  const env = environmentOf(stage, plan);
  const inherited = process.env[MARKER_VARIABLE];
  const key = host().commands.variableKey(env.changes, MARKER_VARIABLE);
  // What comes with `env: { ...process.env }` is no choice of the caller's.
  const isChosen = key in env.changes && (inherited === undefined || env.changes[key] !== inherited);
  if (env.inherits && !isChosen) env.changes[key] = addMarker(inherited, marker);
  return { file, args, cwd, env };
}

export function environmentOf({ cwd, env: given }: StagePlan, plan: ExecPlan): Environment {
  const changes: Variables = Object.create(null);
  const env = { inherits: plan.extendEnv, changes };
  // Some programs, such as make, trust PWD and do not ask the system.
  if (env.inherits && cwd !== undefined) changes.PWD = path.isAbsolute(cwd) ? cwd : undefined;
  if (typeof plan.channel === 'object') Object.assign(changes, terminalVariables(plan.channel, env));
  if (plan.color !== undefined) Object.assign(changes, plan.color ? WITH_COLOUR : WITHOUT_COLOUR);
  Object.assign(changes, given);
  if (plan.preferLocal) {
    const { variableKey, defaultPath } = host().commands;
    changes[variableKey(changes, 'PATH')] = withLocalBins(variableOf(env, 'PATH', variableKey) ?? defaultPath, cwd);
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

function terminalVariables({ isInteractive }: TerminalSettings, env: Environment): Variables {
  if (isInteractive) return { TERM: TERMINAL_TYPE, ...WITHOUT_SIZE };
  const type = variableOf(env, 'TERM', exactKey);
  return { ...(type && type !== 'dumb' ? {} : { TERM: TERMINAL_TYPE }), ...withoutPagers(env), ...WITHOUT_SIZE };
}

/** Nobody is there to page through the output. */
function withoutPagers(env: Environment): Variables {
  const set = OWN_PAGERS.filter((name) => variableOf(env, name, exactKey));
  return Object.fromEntries(['PAGER', 'GIT_PAGER', ...set].map((name) => [name, 'cat']));
}
