import path from 'node:path';
import { type OutputPlan, STREAM_NAMES, type TerminalSettings, type TerminalSize } from '../base/vocabulary.js';
import { wrongValue } from './misuse.js';
import { isSameFile, planOutput, seesNoOutput } from './plan-output.js';
import { EXEC_RULES, LAUNCHER, PATH, type Rule, type Rules, STAGE_RULES, TERMINAL_RULES } from './rules.js';
import { isRecord, toAbsolutePath, toPath } from './shapes.js';
import type { Encoding, ExecOptions, SizeOptions, StageOptions, StartOptions, TerminalOptions } from './types.js';
import { contradiction, hasSecrets, validateArguments, validateOptions, validateValue } from './validate.js';

type Options = StartOptions<Encoding>;

const DEFAULT_SIZE: TerminalSize = { columns: 80, rows: 24 };

export const STDIN_OPTIONS = ['input', 'inputFile', 'stdin'] as const;

export type Input = NonNullable<Options['input']>;

export interface StagePlan {
  file: string;
  args: string[];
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
  verbose: boolean;
  color: boolean | undefined;
  passFds: readonly number[];
  channel: 'pipe' | 'file' | TerminalSettings;
  launcher: 'auto' | 'native' | 'execa';
}

export function planExec(
  call: readonly unknown[],
  rules: Rules<ExecOptions> = EXEC_RULES,
  implied?: Options,
): ExecPlan {
  const { stage, options } = readCall<Options>(call, rules);
  return planRun([stage], implied ? { ...options, ...implied } : options);
}

export function planTerminal(call: readonly unknown[]): ExecPlan & { channel: TerminalSettings } {
  const { stage, options } = readCall<TerminalOptions<Encoding>>(call, TERMINAL_RULES);
  const { columns = DEFAULT_SIZE.columns, rows = DEFAULT_SIZE.rows } = options;
  const plan = planRun([stage], { ...options, merge: true });
  return { ...plan, stdin: { from: 'terminal' }, channel: { columns, rows, isInteractive: true } };
}

/** The arguments may be left out. */
export function splitCall(call: readonly unknown[]): Record<'command' | 'args' | 'options', unknown> {
  const hasArgs = call[2] !== undefined || !isRecord(call[1]);
  return { command: call[0], args: hasArgs ? call[1] : undefined, options: call[hasArgs ? 2 : 1] };
}

function readCall<Given extends StageOptions>(
  call: readonly unknown[],
  rules: Rules<Given>,
): { stage: StagePlan; options: Given } {
  const { command, args, options: given } = splitCall(call);
  const hideText = hasSecrets(args) || hasSecrets(given);
  const options = validateOptions<Given>(given, rules, hideText);
  return { stage: planStage(command, args, options, hideText), options };
}

export function planPipeline(stages: unknown, given: unknown): ExecPlan {
  const options = validateOptions<Options>(given, EXEC_RULES);
  if (!Array.isArray(stages) || stages.length === 0) {
    throw wrongValue('stages', stages, 'a non-empty array of stages', hasSecrets(options));
  }
  return planRun(
    Array.from(stages, (stage, index) => planPipelineStage(stage, index, options)),
    options,
  );
}

const CHECKED_LATER: Rule = { accepts: 'anything', test: () => true };

function planPipelineStage(stage: unknown, index: number, shared: Options): StagePlan {
  const hideText = hasSecrets(shared);
  if (!Array.isArray(stage) && !isRecord(stage)) {
    throw wrongValue(`stages[${index}]`, stage, "['command', 'argument', ...] or { command, args }", hideText);
  }
  try {
    if (Array.isArray(stage)) return planStage(stage[0], stage.slice(1), shared, hideText);
    const rules = { ...STAGE_RULES, command: CHECKED_LATER, args: CHECKED_LATER };
    const own = validateOptions<StageOptions>(stage, rules, hideText);
    const merged: StageOptions = {
      allowedExitCodes: own.allowedExitCodes ?? shared.allowedExitCodes,
      cwd: own.cwd === undefined ? shared.cwd : path.resolve(toPath(shared.cwd ?? '.'), toPath(own.cwd)),
      env: { ...shared.env, ...own.env },
    };
    return planStage(stage.command, stage.args, merged, hideText);
  } catch (error) {
    (error as TypeError).message = `stages[${index}]: ${(error as TypeError).message}`;
    throw error;
  }
}

export function planStage(command: unknown, args: unknown, options: StageOptions, hideText: boolean): StagePlan {
  validateValue('command', command, PATH, hideText);
  const { allowedExitCodes = [0] } = options;
  return {
    file: toPath(command as string | URL),
    args: validateArguments(args, hideText),
    cwd: options.cwd === undefined ? undefined : toAbsolutePath(options.cwd),
    env: options.env ?? {},
    allowedExitCodes: allowedExitCodes === 'any' ? 'any' : [...allowedExitCodes],
  };
}

export function planRun(stages: StagePlan[], options: Options): ExecPlan {
  const output = planOutput(options);
  const { idleTimeout = Infinity } = options;
  if (idleTimeout !== Infinity && seesNoOutput(output)) {
    throw contradiction('idleTimeout', idleTimeout, 'inheriting all output', 'no output would ever be seen');
  }
  return {
    stages,
    output,
    stdin: planStdin(options, output),
    throwOnFailure: options.throwOnFailure ?? false,
    timeout: options.timeout ?? Infinity,
    idleTimeout,
    signal: options.signal,
    killSignal: options.killSignal ?? 'SIGTERM',
    killGrace: options.killGrace ?? 2000,
    drainTimeout: options.drainTimeout ?? 1000,
    extendEnv: options.extendEnv ?? true,
    preferLocal: options.preferLocal ?? false,
    color: options.color,
    verbose: options.verbose ?? process.env.CAPTURE_EXEC_VERBOSE === '1',
    passFds: options.passFds ? [...new Set(options.passFds)] : [],
    channel: planChannel(options, output),
    launcher: options.launcher ?? defaultLauncher(),
  };
}

function planChannel({ terminal, channel = 'pipe' }: Options, output: OutputPlan): ExecPlan['channel'] {
  if (!terminal) return channel;
  if (channel === 'file')
    throw contradiction('terminal', undefined, `"channel: 'file'"`, 'the output can only go to one of them');
  const { columns, rows } = planSize(terminal, output);
  return { columns, rows, isInteractive: false };
}

/** Without a size, that of the real terminal on which the output is shown. */
function planSize(given: true | SizeOptions, output: OutputPlan): TerminalSize {
  const { columns, rows } = given === true ? ({} as SizeOptions) : given;
  const shownOn = STREAM_NAMES.find((name) => output[name].passThrough && process[name].isTTY);
  const real = shownOn && columns === undefined && rows === undefined ? process[shownOn] : undefined;
  return {
    columns: columns ?? (real?.columns || DEFAULT_SIZE.columns),
    rows: rows ?? (real?.rows || DEFAULT_SIZE.rows),
  };
}

function planStdin(options: Options, output: OutputPlan): StdinPlan {
  if ((options.input ?? options.inputFile ?? options.stdin) === undefined) return { from: 'nothing' };
  const [first, second] = STDIN_OPTIONS.filter((name) => options[name] !== undefined);
  if (first && second) throw contradiction(first, undefined, `"${second}"`, 'a command has only one stdin');
  if (options.input !== undefined) return { from: 'input', input: options.input };
  if (options.stdin !== undefined) return { from: options.stdin === 'pipe' ? 'handle' : 'caller' };
  const file = toAbsolutePath(options.inputFile as string | URL);
  if ([...output.stdout.tees, ...output.stderr.tees].some((tee) => isSameFile(tee, file))) {
    const shown = hasSecrets(options) ? undefined : file;
    throw contradiction('inputFile', shown, '"tee"', 'writing to the same file would destroy the input');
  }
  return { from: 'file', path: file };
}

function defaultLauncher(): ExecPlan['launcher'] {
  const launcher = process.env.CAPTURE_EXEC_LAUNCHER;
  if (!launcher) return 'auto';
  validateValue('variable CAPTURE_EXEC_LAUNCHER', launcher, LAUNCHER);
  return launcher as ExecPlan['launcher'];
}
