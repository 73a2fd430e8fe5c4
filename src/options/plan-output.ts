import fs from 'node:fs';
import { type Codec, findCodec } from '../base/encodings.js';
import {
  type OutputPlan,
  STREAM_NAMES,
  type StreamName,
  type StreamPlan,
  type TeeDestination,
} from '../base/vocabulary.js';
import { isPerStream } from './rules.js';
import { isFileHandle, isPath, toAbsolutePath, toList } from './shapes.js';
import type { Encoding, OutputOptions, TeeTarget } from './types.js';
import { contradiction } from './validate.js';

type Options = OutputOptions<Encoding>;

const UTF8: Codec = { charset: 'utf8', form: 'text' };
const DEFAULT_MAX_BUFFER = 256 * 1024 * 1024;

/** Turns output options that passed their rules into a plan, or throws if they contradict each other. */
export function planOutput(options: Options): OutputPlan {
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
    codec: options.encoding === undefined ? UTF8 : (findCodec(options.encoding) as Codec),
    stripAnsi: options.stripAnsi ?? false,
    stripProgress: options.stripProgress ?? false,
    secrets: [...toList(options.redact)],
    maxBuffer: options.maxBuffer ?? DEFAULT_MAX_BUFFER,
    overflow: options.overflow ?? 'fail',
  };
  if (stdout.mode === 'inherit' || stderr.mode === 'inherit') checkInherited(plan);
  return plan;
}

export function seesNoOutput(plan: OutputPlan): boolean {
  return STREAM_NAMES.every((name) => plan[name].mode === 'inherit' || plan[name].mode === 'merged');
}

/** Also through links and descriptors. Devices do not count: nothing is lost by sharing /dev/null. */
export function isSameFile(first: TeeDestination, second: TeeDestination): boolean {
  const [a, b] = [statsOf(first), statsOf(second)];
  return a && b ? a.isFile() && a.dev === b.dev && a.ino === b.ino : first === second;
}

function planStream(options: Options, name: StreamName): StreamPlan {
  const { tee, passThrough, [name]: mode = 'capture' } = options;
  return {
    mode,
    passThrough: passThrough === true || passThrough === name,
    tees: tee === undefined ? [] : planTees(tee, name),
  };
}

function planTees(tee: Options['tee'], name: StreamName): TeeDestination[] {
  const targets = toList((isPerStream(tee) ? tee[name] : tee) as TeeTarget | undefined);
  return targets.map((target) => (isPath(target) ? toAbsolutePath(target) : isFileHandle(target) ? target.fd : target));
}

function checkMerge(options: Options, stdout: StreamPlan, stderr: StreamPlan): void {
  const why = 'merged stderr goes wherever stdout goes';
  if (stderr.mode !== 'capture' && stderr.mode !== stdout.mode)
    throw contradiction('stderr', stderr.mode, '"merge"', why);
  if (options.passThrough === 'stderr') throw contradiction('passThrough', 'stderr', '"merge"', why);
  const covers = (some: TeeDestination[], others: TeeDestination[]): boolean =>
    others.every((other) => some.some((each) => each === other || isSameFile(each, other)));
  if (stderr.tees.length > 0 && !(covers(stdout.tees, stderr.tees) && covers(stderr.tees, stdout.tees))) {
    throw contradiction('tee', undefined, '"merge"', `${why}, so it cannot have different tee targets`);
  }
}

function checkInherited(plan: OutputPlan): void {
  for (const name of STREAM_NAMES.filter((each) => plan[each].mode === 'inherit')) {
    const inherited = `"${name}: 'inherit'"`;
    const why = "an inherited stream never passes through here; use 'discard' with passThrough";
    if (plan[name].tees.length > 0) throw contradiction('tee', undefined, inherited, why);
    if (plan.secrets.length > 0) throw contradiction('redact', undefined, inherited, why);
    const reader = (['onLine', 'onText'] as const).find((each) => plan[each]);
    if (reader && seesNoOutput(plan)) throw contradiction(reader, undefined, inherited, why);
  }
}

function statsOf(target: TeeDestination): fs.BigIntStats | undefined {
  try {
    if (typeof target === 'string') return fs.statSync(target, { bigint: true });
    return typeof target === 'number' ? fs.fstatSync(target, { bigint: true }) : undefined;
  } catch {
    return undefined;
  }
}
