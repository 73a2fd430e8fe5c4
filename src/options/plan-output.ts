import type { Codec } from '../base/bytes.js';
import { findCodec } from '../base/encodings.js';
import type {
  FrameSize,
  OutputPlan,
  StreamName,
  StreamPlan,
  TeeDestination,
  TerminalSize,
} from '../base/vocabulary.js';
import { type Environment, exactKey, variableOf } from '../host/environment.js';
import { absolutePath } from '../host/lookup.js';
import { checkInherited, checkMerge, requireText } from './contradictions.js';
import { isPerStream, TERMINAL_LENGTH } from './rules.js';
import { isFileHandle, isPath, toList, toPath } from './shapes.js';
import type { Encoding, OutputOptions, TeeTarget } from './types.js';

type Options = OutputOptions<Encoding>;

export const DEFAULT_SIZE: TerminalSize = { columns: 80, rows: 24 };

const DEFAULT_MAX_BUFFER = 256 * 1024 * 1024;

/** Turns output options that passed their rules into a plan, or throws if they contradict each other. */
export function planOutput(options: Options, env: Environment = { inherits: true, changes: {} }): OutputPlan {
  const stdout = planStream(options, 'stdout');
  const stderr = planStream(options, 'stderr');
  if (options.merge) checkMerge(options, stdout, stderr);
  const plan: OutputPlan = {
    stdout,
    stderr: options.merge ? { mode: 'merged', passThrough: false, tees: [] } : stderr,
    teeMode: options.teeMode ?? 'overwrite',
    onLine: options.onLine,
    onText: options.onText,
    label: options.label,
    stripFinalNewline: options.stripFinalNewline ?? false,
    codec: findCodec(options.encoding ?? 'utf8') as Codec,
    stripAnsi: options.stripAnsi ?? false,
    stripProgress: options.stripProgress ?? false,
    frameSize: options.stripFrames ? sizeOnPipe(env) : undefined,
    secrets: copyOfSecrets(toList(options.redact)),
    maxBuffer: options.maxBuffer ?? DEFAULT_MAX_BUFFER,
    overflow: options.overflow ?? 'fail',
  };
  checkInherited(plan);
  if (plan.overflow === 'elide') requireText(plan, `"overflow: 'elide'"`);
  return plan;
}

/** For a command whose output is a terminal of ours. */
export function onTerminal(plan: OutputPlan, { columns, rows }: TerminalSize): OutputPlan {
  return { ...plan, hidesQuestions: true, frameSize: plan.frameSize && { columns, rows } };
}

/** Programs such as Python's rich go by these variables when they have no terminal to ask. */
function sizeOnPipe(env: Environment): FrameSize {
  const lengthIn = (name: string): number | undefined => {
    const length = Number(/^\d+$/.exec(variableOf(env, name, exactKey) ?? '')?.[0]);
    return TERMINAL_LENGTH.test(length) ? length : undefined;
  };
  return {
    columns: lengthIn('COLUMNS') ?? DEFAULT_SIZE.columns,
    rows: lengthIn('LINES') ?? DEFAULT_SIZE.rows,
    isPipe: true,
  };
}

const copies = new WeakMap<readonly string[], readonly string[]>();

/** The same copy for as long as the list is unchanged, so that the search that redaction builds for it is reused. */
function copyOfSecrets(list: readonly string[]): readonly string[] {
  const known = copies.get(list);
  if (known?.length === list.length && known.every((secret, index) => secret === list[index])) return known;
  const copy = [...list];
  copies.set(list, copy);
  return copy;
}

function planStream(options: Options, name: StreamName): StreamPlan {
  const { tee, passThrough, [name]: mode = 'capture' } = options;
  return {
    mode,
    passThrough: passThrough === true || passThrough === name,
    tees: planTees(tee, name),
  };
}

function planTees(tee: Options['tee'], name: StreamName): TeeDestination[] {
  const targets = toList((isPerStream(tee) ? tee[name] : tee) as TeeTarget | undefined);
  return targets.map((target) =>
    isPath(target) ? absolutePath(toPath(target)) : isFileHandle(target) ? target.fd : target,
  );
}
