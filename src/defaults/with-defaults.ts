import { awaitedFrom, type CallSite, calledFrom, callSiteOf } from '../base/call-site.js';
import { runCommand, runCommandBlocking, runPipeline } from '../exec/run-to-end.js';
import { startOnTerminal } from '../interactive/start-terminal.js';
import { addDefaults, applyDefaults, type Defaults, terminalDefaults } from '../options/defaults.js';
import { planCombined, planExec, planStage, splitCall, validateArguments } from '../options/plan-exec.js';
import { planPipeline } from '../options/plan-pipeline.js';
import { COMBINED_RULES, EXEC_RULES, type Rules, START_RULES, SYNC_RULES, TERMINAL_RULES } from '../options/rules.js';
import { hasSecrets, omit } from '../options/shapes.js';
import type { Encoding, ExecCall, ExecOptions } from '../options/types.js';
import { startCommand } from '../running/start-exec.js';
import type { Runner, WrappedCommand } from './types.js';

/**
 * Gives every function that starts a command, with these options under those of each call. `env` merges, `redact` adds
 * up, and a call's `input`, `inputFile` or `stdin` replaces whichever of them is the default.
 */
export function withDefaults<E extends Encoding = 'utf8'>(options: ExecOptions<E>): Runner<E> {
  return calledFrom(callSiteOf(withDefaults), () => runnerWith(addDefaults({}, options))) as Runner<E>;
}

/** Gives a function that runs `command` with `args` before its own, and that has `.sync` and `.start`. */
export function wrapCommand<E extends Encoding = 'utf8'>(...call: ExecCall<ExecOptions<E>>): WrappedCommand<E> {
  return calledFrom(callSiteOf(wrapCommand), () => wrap({}, call)) as WrappedCommand<E>;
}

type Call = (...call: unknown[]) => unknown;

/** What a function does with its arguments. Only one that outlives its call needs the site. */
type Operation = (call: readonly unknown[], site: CallSite) => unknown;

/** The types are declared in `Runner`; in here, calls are only passed on. */
function runnerWith(defaults: Defaults): Record<keyof Runner, Call> {
  const { separate, combined, blocking, pipeline, start, terminal } = operationsWith(defaults);
  const captureExec = asyncCall(separate);
  const captureExecCombined = asyncCall(combined);
  return {
    captureExec,
    qxx: captureExec,
    captureExecCombined,
    qxy: captureExecCombined,
    captureExecSync: syncCall(blocking),
    capturePipeline: asyncCall(pipeline),
    startExec: asyncCall(start),
    startTerminal: asyncCall(terminal),
    wrapCommand: syncCall((call) => wrap(defaults, call)),
    withDefaults: syncCall(([options]) => runnerWith(addDefaults(defaults, options))),
  };
}

function wrap(inherited: Defaults, call: readonly unknown[]): Call & Record<'sync' | 'start', Call> {
  const { command, args: firstArgs, options } = splitCall(call);
  const defaults = addDefaults(inherited, options);
  const { file, args: first } = planStage(command, firstArgs, {}, hasSecrets(defaults));
  const { separate, blocking, start } = operationsWith(defaults);
  const withCommand = (operation: Operation): Operation => {
    return (rest, site) => {
      const { args, options: own } = splitCall([file, ...rest]);
      const more = validateArguments(args, hasSecrets(defaults) || hasSecrets(own));
      return operation([file, [...first, ...more], own], site);
    };
  };
  return Object.assign(asyncCall(withCommand(separate)), {
    sync: syncCall(withCommand(blocking)),
    start: asyncCall(withCommand(start)),
  });
}

type OperationName = 'separate' | 'combined' | 'blocking' | 'pipeline' | 'start' | 'terminal';

function operationsWith(defaults: Defaults): Record<OperationName, Operation> {
  const over = <Options>(call: readonly unknown[], rules: Rules<Options>, base = defaults): unknown[] => {
    const { command, args, options } = splitCall(call);
    return [command, args, applyDefaults(base, options, rules)];
  };
  return {
    separate: (call) => runCommand(planExec(over(call, EXEC_RULES), EXEC_RULES)),
    combined: (call) => runCommand(planCombined(over(call, COMBINED_RULES, omit(defaults, ['merge'])))),
    blocking: (call) => runCommandBlocking(planExec(over(call, SYNC_RULES), SYNC_RULES)),
    pipeline: ([stages, options]) => runPipeline(planPipeline(stages, applyDefaults(defaults, options, EXEC_RULES))),
    start: (call, site) => startCommand(over(call, START_RULES), site),
    terminal: (call, site) => startOnTerminal(over(call, TERMINAL_RULES, terminalDefaults(defaults)), site),
  };
}

function asyncCall(operation: Operation): Call {
  return function entry(...call) {
    const site = callSiteOf(entry);
    return awaitedFrom(site, () => operation(call, site));
  };
}

function syncCall(operation: Operation): Call {
  return function entry(...call) {
    const site = callSiteOf(entry);
    return calledFrom(site, () => operation(call, site));
  };
}
