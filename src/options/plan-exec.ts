import type { OutputPlan, TerminalSettings } from '../base/vocabulary.js';
import { absolutePath } from '../host/lookup.js';
import { contradiction, isSameFile, requireText, seesNoOutput } from './contradictions.js';
import { isTemplateOfWords, refuseTemplate, wrongValue } from './misuse.js';
import { onTerminal, planOutput } from './plan-output.js';
import { planOutputTerminal } from './plan-output-terminal.js';
import { COMBINED_RULES, EXEC_RULES, LINES_RULES, type Rules } from './rules.js';
import { A_PATH, hasSecrets, isCString, isPath, isRecord, toPath } from './shapes.js';
import type { Encoding, StageOptions, StartOptions, StreamLinesOptions } from './types.js';
import { validateOptions, validateValue } from './validate.js';

type Options = StartOptions<Encoding>;

export const STDIN_OPTIONS = ['input', 'inputFile', 'stdin'] as const;

export type Input = NonNullable<Options['input']>;

export interface StagePlan {
  file: string;
  args: string[];
  /** Its last argument is a tagged template of several words, which may be why it fails. */
  hasTemplate: boolean;
  cwd: string | undefined;
  env: NonNullable<Options['env']>;
  allowedExitCodes: readonly number[] | 'any';
}

export type StdinPlan =
  | { from: 'nothing' | 'caller' | 'handle' | 'terminal' }
  | { from: 'file'; path: string }
  | { from: 'input'; input: Input };

/** A call, validated and with its defaults. A single command is a pipeline of one stage. */
export interface ExecPlan {
  stages: StagePlan[];
  output: OutputPlan;
  stdin: StdinPlan;
  throwOnFailure: boolean;
  timeout: number;
  idleTimeout: number;
  signal: AbortSignal | undefined;
  killSignal: NodeJS.Signals;
  killGrace: number;
  drainTimeout: number;
  extendEnv: boolean;
  preferLocal: boolean;
  newSession: boolean;
  verbose: boolean;
  color: boolean | undefined;
  passFds: readonly number[];
  channel: 'pipe' | 'file' | TerminalSettings;
  launcher: 'auto' | 'native' | 'execa';
}

/** Lists of arguments, of which the last came from a tagged template of several words. */
const endingInTemplate = new WeakSet<object>();

export function planExec(call: readonly unknown[], rules: Rules<Options>): ExecPlan {
  const { stage, options } = readCall<Options>(call, rules);
  return planRun([stage], options);
}

export function planCombined(call: readonly unknown[]): ExecPlan {
  const { stage, options } = readCall<Options>(call, COMBINED_RULES);
  return planRun([stage], { ...options, merge: true });
}

export interface LinesPlan extends ExecPlan {
  separator: string | undefined;
}

export function planLines(call: readonly unknown[]): LinesPlan {
  const { stage, options } = readCall<StreamLinesOptions>(call, LINES_RULES);
  const plan = planRun([stage], { ...options, stdout: 'pipe' } as unknown as Options);
  requireText(plan.output, 'streamLines');
  return { ...plan, separator: options.separator };
}

/** The arguments may be left out. */
export function splitCall(call: readonly unknown[]): Record<'command' | 'args' | 'options', unknown> {
  refuseTemplate(call[0]);
  // As the arguments, one without values is a list of one string, which is what `sh -c` takes.
  if (Array.isArray(call[1]) && call[1].length > 1) refuseTemplate(call[1]);
  const hasArgs = call[2] !== undefined || !isRecord(call[1]);
  return { command: call[0], args: hasArgs ? call[1] : undefined, options: call[hasArgs ? 2 : 1] };
}

export function readCall<Given extends StageOptions>(
  call: readonly unknown[],
  rules: Rules<Given>,
): { stage: StagePlan; options: Given } {
  const { command, args, options: given } = splitCall(call);
  const hideText = hasSecrets(args) || hasSecrets(given);
  const options = validateOptions<Given>(given, rules, hideText);
  return { stage: planStage(command, args, options, hideText), options };
}

export function planStage(command: unknown, args: unknown, options: StageOptions, hideText: boolean): StagePlan {
  if (!isPath(command)) throw wrongValue('command', command, A_PATH, hideText);
  const { allowedExitCodes = [0] } = options;
  return {
    file: toPath(command),
    args: validateArguments(args, hideText),
    hasTemplate: endingInTemplate.has(args as object),
    cwd: options.cwd === undefined ? undefined : absolutePath(toPath(options.cwd)),
    env: options.env ?? {},
    allowedExitCodes: allowedExitCodes === 'any' ? 'any' : [...allowedExitCodes],
  };
}

export function planRun(stages: StagePlan[], options: Options): ExecPlan {
  const { extendEnv = true, idleTimeout = Infinity } = options;
  const output = planOutput(options, { inherits: extendEnv, changes: stages.at(-1)?.env ?? {} });
  if (idleTimeout !== Infinity && seesNoOutput(output)) {
    throw contradiction('idleTimeout', idleTimeout, 'inheriting all output', 'no output would ever be seen');
  }
  const channel = options.terminal
    ? planOutputTerminal(options.terminal, options.channel, output)
    : (options.channel ?? 'pipe');
  return {
    stages,
    output: typeof channel === 'object' ? onTerminal(output, channel) : output,
    stdin: planStdin(options, output),
    throwOnFailure: options.throwOnFailure ?? false,
    timeout: options.timeout ?? Infinity,
    idleTimeout,
    signal: options.signal,
    killSignal: options.killSignal ?? 'SIGTERM',
    killGrace: options.killGrace ?? 2000,
    drainTimeout: options.drainTimeout ?? 1000,
    extendEnv,
    preferLocal: options.preferLocal ?? false,
    newSession: options.newSession ?? false,
    color: options.color,
    verbose: options.verbose ?? process.env.CAPTURE_EXEC_VERBOSE === '1',
    passFds: [...new Set(options.passFds)],
    channel,
    launcher: options.launcher ?? defaultLauncher(),
  };
}

function planStdin(options: Options, output: OutputPlan): StdinPlan {
  const [first, second] = STDIN_OPTIONS.filter((name) => options[name] !== undefined);
  if (first && second) throw contradiction(first, undefined, `"${second}"`, 'a command has only one stdin');
  if (options.input !== undefined) return { from: 'input', input: options.input };
  if (options.stdin !== undefined) return { from: options.stdin === 'pipe' ? 'handle' : 'caller' };
  if (options.inputFile === undefined) return { from: 'nothing' };
  const file = absolutePath(toPath(options.inputFile));
  if ([...output.stdout.tees, ...output.stderr.tees].some((tee) => isSameFile(tee, file))) {
    const shown = hasSecrets(options) ? undefined : file;
    throw contradiction('inputFile', shown, '"tee"', 'writing to the same file would destroy the input');
  }
  return { from: 'file', path: file };
}

function defaultLauncher(): ExecPlan['launcher'] {
  const launcher = process.env.CAPTURE_EXEC_LAUNCHER;
  if (!launcher) return 'auto';
  validateValue('variable CAPTURE_EXEC_LAUNCHER', launcher, EXEC_RULES.launcher);
  return launcher as ExecPlan['launcher'];
}

/** For a wrapped command: its own arguments, and then those of a call. */
export function joinArguments(first: string[], more: unknown, hideText: boolean): string[] {
  const all = [...first, ...validateArguments(more, hideText)];
  if (isTemplateOfWords(more)) endingInTemplate.add(all);
  return all;
}

function validateArguments(args: unknown, hideText: boolean): string[] {
  if (args === undefined) return [];
  if (!Array.isArray(args)) throw wrongValue('args', args, 'an array of strings, one for each argument', hideText);
  return [...args].map((arg, index) => {
    if (!isCString(arg)) throw wrongValue(`args[${index}]`, arg, 'a string without NUL bytes', hideText);
    return arg;
  });
}
