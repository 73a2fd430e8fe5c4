// How options meet. Each by itself has been checked by its rule.
import type { BigIntStats } from 'node:fs';
import { fs } from '../base/node.js';
import { type OutputPlan, STREAM_NAMES, type StreamPlan, type TeeDestination } from '../base/vocabulary.js';
import { misuse, show } from './misuse.js';
import type { Encoding, OutputOptions } from './types.js';

export function contradiction(first: string, value: unknown, second: string, why: string): TypeError {
  return misuse(`Option "${first}"${value === undefined ? '' : ` (${show(value)})`} contradicts ${second}: ${why}`);
}

export function seesNoOutput(plan: OutputPlan): boolean {
  return STREAM_NAMES.every((name) => plan[name].mode === 'inherit' || plan[name].mode === 'merged');
}

/** Also through links and descriptors. Devices do not count: nothing is lost by sharing /dev/null. */
export function isSameFile(first: TeeDestination, second: TeeDestination): boolean {
  const a = statsOf(first);
  const b = statsOf(second);
  return a && b ? a.isFile() && a.dev === b.dev && a.ino === b.ino : first === second;
}

export function checkMerge(options: OutputOptions<Encoding>, stdout: StreamPlan, stderr: StreamPlan): void {
  const why = 'merged stderr goes wherever stdout goes';
  if (stderr.mode !== 'capture' && stderr.mode !== stdout.mode)
    throw contradiction('stderr', stderr.mode, '"merge"', why);
  if (options.passThrough === 'stderr') throw contradiction('passThrough', 'stderr', '"merge"', why);
  if (stderr.tees.length > 0 && !(covers(stdout.tees, stderr.tees) && covers(stderr.tees, stdout.tees))) {
    throw contradiction('tee', undefined, '"merge"', `${why}, so it cannot have different tee targets`);
  }
}

function covers(some: TeeDestination[], others: TeeDestination[]): boolean {
  return others.every((other) => some.some((each) => each === other || isSameFile(each, other)));
}

export function requireText({ codec }: OutputPlan, user: string): void {
  if (codec.form !== 'text')
    throw contradiction('encoding', codec.form, user, 'it needs text, to find the ends of lines');
}

export function checkInherited(plan: OutputPlan): void {
  for (const name of STREAM_NAMES.filter((each) => plan[each].mode === 'inherit')) {
    const inherited = `"${name}: 'inherit'"`;
    const why = "an inherited stream never passes through here; use 'discard' with passThrough";
    if (plan[name].tees.length > 0) throw contradiction('tee', undefined, inherited, why);
    if (plan.secrets.length > 0) throw contradiction('redact', undefined, inherited, why);
    const reader = (['onLine', 'onText'] as const).find((each) => plan[each]);
    if (reader && seesNoOutput(plan)) throw contradiction(reader, undefined, inherited, why);
  }
}

function statsOf(target: TeeDestination): BigIntStats | undefined {
  try {
    if (typeof target === 'string') return fs.statSync(target, { bigint: true });
    return typeof target === 'number' ? fs.fstatSync(target, { bigint: true }) : undefined;
  } catch {
    return undefined;
  }
}
