import { wrongValue } from './misuse.js';
import { type ExecPlan, planRun, planStage, type StagePlan, splitCall } from './plan-exec.js';
import { MAIN_RULES } from './rules.js';
import { hasSecrets } from './shapes.js';
import type { Encoding, MainOptions } from './types.js';
import { validateOptions } from './validate.js';

/** A program in this process is planned as a command would be, with its script in the command's place. */
export interface MainPlan extends ExecPlan {
  stages: [StagePlan];
  level: 'stream' | 'fd';
}

export function planMain(call: readonly unknown[]): MainPlan {
  const { command: fn, args, options: given } = splitCall(call);
  const hideText = hasSecrets(args) || hasSecrets(given);
  if (typeof fn !== 'function') throw wrongValue('fn', fn, 'a function', hideText);
  const options = validateOptions<MainOptions<Encoding>>(given, MAIN_RULES, hideText);
  const stage = planStage(options.script ?? 'main', args, options, hideText);
  return { ...planRun([stage], { ...options, launcher: 'auto' }), stages: [stage], level: options.level ?? 'stream' };
}
