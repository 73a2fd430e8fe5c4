import { captureExec, captureExecCombined, captureExecSync, capturePipeline } from '../exec/capture-exec.js';
import { startTerminal } from '../interactive/start-terminal.js';
import { addDefaults, applyDefaults, type Defaults, terminalDefaults } from '../options/defaults.js';
import { planStage, splitCall, validateArguments } from '../options/plan-exec.js';
import { COMBINED_RULES, EXEC_RULES, type Rules, START_RULES, SYNC_RULES, TERMINAL_RULES } from '../options/rules.js';
import { hasSecrets, omit } from '../options/shapes.js';
import type { Encoding, ExecCall, ExecOptions, PipelineStage } from '../options/types.js';
import { startExec } from '../running/start-exec.js';
import type { Runner, WrappedCommand } from './types.js';

/**
 * Gives every function that starts a command, with these options under those of each call. `env` merges, `redact` adds
 * up, and a call's `input`, `inputFile` or `stdin` replaces whichever of them is the default.
 */
export function withDefaults<E extends Encoding = 'utf8'>(options: ExecOptions<E>): Runner<E> {
  return runnerWith(addDefaults({}, options)) as Runner<E>;
}

/** Gives a function that runs `command` with `args` before its own, and that has `.sync` and `.start`. */
export function wrapCommand<E extends Encoding = 'utf8'>(...call: ExecCall<ExecOptions<E>>): WrappedCommand<E> {
  return wrap({}, call) as WrappedCommand<E>;
}

type Call = (...call: unknown[]) => unknown;

/** The types are declared in `Runner`; in here, calls are only passed on. */
function runnerWith(defaults: Defaults): Record<keyof Runner, Call> {
  const over = <Options>(entry: (...call: never[]) => unknown, rules: Rules<Options>, base = defaults): Call => {
    return (...call) => {
      const { command, args, options } = splitCall(call);
      return (entry as Call)(command, args, applyDefaults(base, options, rules));
    };
  };
  const separate = rejecting(over(captureExec, EXEC_RULES));
  const combined = rejecting(over(captureExecCombined, COMBINED_RULES, omit(defaults, ['merge'])));
  return {
    captureExec: separate,
    qxx: separate,
    captureExecCombined: combined,
    qxy: combined,
    captureExecSync: over(captureExecSync, SYNC_RULES),
    capturePipeline: async (stages, options) =>
      capturePipeline(stages as PipelineStage[], applyDefaults(defaults, options, EXEC_RULES)),
    startExec: rejecting(over(startExec, START_RULES)),
    startTerminal: rejecting(over(startTerminal, TERMINAL_RULES, terminalDefaults(defaults))),
    wrapCommand: (...call) => wrap(defaults, call),
    withDefaults: (options) => runnerWith(addDefaults(defaults, options)),
  };
}

function wrap(inherited: Defaults, call: readonly unknown[]): Call & Record<'sync' | 'start', Call> {
  const { command, args: firstArgs, options } = splitCall(call);
  const defaults = addDefaults(inherited, options);
  const { file, args: first } = planStage(command, firstArgs, {}, hasSecrets(defaults));
  const runner = runnerWith(defaults);
  const through = (entry: Call): Call => {
    return (...rest) => {
      const { args, options: own } = splitCall([file, ...rest]);
      return entry(file, [...first, ...validateArguments(args, hasSecrets(defaults) || hasSecrets(own))], own);
    };
  };
  return Object.assign(rejecting(through(runner.captureExec)), {
    sync: through(runner.captureExecSync),
    start: rejecting(through(runner.startExec)),
  });
}

/** An async call rejects, even for a misuse. */
function rejecting(call: Call): Call {
  return async (...args) => call(...args);
}
