import { awaitedFrom, type CallSite, calledFrom, callSiteOf } from '../base/call-site.js';
import type { DefaultTees } from '../base/vocabulary.js';
import { runCommand, runCommandBlocking, runPipeline } from '../exec/run-to-end.js';
import { startOnTerminal } from '../interactive/start-terminal.js';
import { addDefaults, applyDefaults, type Defaults, terminalDefaults } from '../options/defaults.js';
import { refuseTemplate } from '../options/misuse.js';
import {
  type ExecPlan,
  joinArguments,
  planCombined,
  planExec,
  planLines,
  planStage,
  splitCall,
} from '../options/plan-exec.js';
import { planPipeline } from '../options/plan-pipeline.js';
import { planTerminal } from '../options/plan-terminal.js';
import {
  COMBINED_RULES,
  EXEC_RULES,
  LINES_RULES,
  type Rules,
  START_RULES,
  SYNC_RULES,
  TERMINAL_RULES,
} from '../options/rules.js';
import { hasSecrets, omit } from '../options/shapes.js';
import type { Encoding, ExecCall, ExecOptions } from '../options/types.js';
import { startCommand } from '../running/start-exec.js';
import { linesOf } from '../running/stream-lines.js';
import type { CommandWithDefaults, RunnerWithLines } from './types.js';

/**
 * Gives every function that starts a command, with these options under those of each call. `env` merges, `redact` adds
 * up, and a call's `input`, `inputFile` or `stdin` replaces whichever of them is the default.
 */
export function withDefaults<E extends Encoding = 'utf8'>(options: ExecOptions<E>): RunnerWithLines<E> {
  return calledFrom(callSiteOf(withDefaults), () => runnerWith(addLayer(options))) as RunnerWithLines<E>;
}

/** Gives a function that runs `command` with `args` before its own, and that has `.sync` and `.start`. */
export function wrapCommand<E extends Encoding = 'utf8'>(...call: ExecCall<ExecOptions<E>>): CommandWithDefaults<E> {
  return calledFrom(callSiteOf(wrapCommand), () => wrap(call)) as CommandWithDefaults<E>;
}

/** Defaults, with what their calls know of their tee files. That goes with the `tee` to further layers. */
interface Layer {
  options: Defaults;
  tees: DefaultTees;
}

function addLayer(given: unknown, under?: Layer): Layer {
  const options = addDefaults(under?.options ?? {}, given);
  return { options, tees: under && options.tee === under.options.tee ? under.tees : new Map() };
}

type Call = (...call: unknown[]) => unknown;

/** What a function does with its arguments. Only one that outlives its call needs the site. */
type Operation = (call: readonly unknown[], site: CallSite) => unknown;

/** The types are declared in `RunnerWithLines`; in here, calls are only passed on. */
function runnerWith(layer: Layer): Record<keyof RunnerWithLines, Call> {
  const { separate, combined, blocking, pipeline, start, terminal, lines } = operationsWith(layer);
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
    streamLines: syncCall(lines),
    wrapCommand: syncCall((call) => wrap(call, layer)),
    withDefaults: syncCall(([options]) => runnerWith(addLayer(options, layer))),
  };
}

function wrap(call: readonly unknown[], under?: Layer): Call & Record<'sync' | 'start', Call> {
  const { command, args: firstArgs, options } = splitCall(call);
  const layer = addLayer(options, under);
  const defaults = layer.options;
  const { file, args: first } = planStage(command, firstArgs, {}, hasSecrets(defaults));
  const { separate, blocking, start } = operationsWith(layer);
  const withCommand = (operation: Operation): Operation => {
    return (rest, site) => {
      const { args, options: own } = splitCall([file, ...rest]);
      const all = joinArguments(first, args, hasSecrets(defaults) || hasSecrets(own));
      return operation([file, all, own], site);
    };
  };
  return Object.assign(asyncCall(withCommand(separate)), {
    sync: syncCall(withCommand(blocking)),
    start: asyncCall(withCommand(start)),
  });
}

type OperationName = 'separate' | 'combined' | 'blocking' | 'pipeline' | 'start' | 'terminal' | 'lines';

function operationsWith({ options: defaults, tees }: Layer): Record<OperationName, Operation> {
  /** Plans a call whose options lie over the defaults. */
  const planned = <Options, Plan extends ExecPlan>(
    given: unknown,
    rules: Rules<Options>,
    plan: (options: Defaults) => Plan,
    base = defaults,
  ): Plan => {
    const options = applyDefaults(base, given, rules);
    const made = plan(options);
    if (options.tee === defaults.tee && options.teeMode !== 'overwrite') made.output.defaultTees = tees;
    return made;
  };
  const over = <Options, Plan extends ExecPlan>(
    call: readonly unknown[],
    rules: Rules<Options>,
    plan: (call: unknown[], rules: Rules<Options>) => Plan,
    base = defaults,
  ): Plan => {
    const { command, args, options: given } = splitCall(call);
    return planned(given, rules, (options) => plan([command, args, options], rules), base);
  };
  return {
    separate: (call) => runCommand(over(call, EXEC_RULES, planExec)),
    combined: (call) => runCommand(over(call, COMBINED_RULES, planCombined, omit(defaults, ['merge']))),
    blocking: (call) => runCommandBlocking(over(call, SYNC_RULES, planExec)),
    pipeline([stages, given]) {
      refuseTemplate(stages);
      return runPipeline(planned(given, EXEC_RULES, (options) => planPipeline(stages, options)));
    },
    start: (call, site) => startCommand(over(call, START_RULES, planExec), site),
    terminal: (call, site) =>
      startOnTerminal(over(call, TERMINAL_RULES, planTerminal, terminalDefaults(defaults)), site),
    lines: (call, site) =>
      linesOf(over(call, LINES_RULES, planLines, omit(defaults, ['stdout', 'throwOnFailure'])), site),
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
