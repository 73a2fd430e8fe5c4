import type { OutputPlan } from '../base/vocabulary.js';
import { wrongValue } from './misuse.js';
import { planOutput } from './plan-output.js';
import { rulesOf } from './rules.js';
import type { CaptureOptions, Encoding } from './types.js';
import { validateOptions } from './validate.js';

export interface CapturePlan {
  output: OutputPlan;
  level: 'stream' | 'fd';
  catchErrors: boolean;
}

export function planCapture(fn: unknown, given: unknown): CapturePlan {
  requireFunction(fn);
  const options = given === undefined ? {} : validateOptions<CaptureOptions<Encoding>>(given, rulesOf('capture'));
  return { output: planOutput(options), level: options.level ?? 'stream', catchErrors: options.catchErrors ?? false };
}

export function requireFunction(fn: unknown): void {
  if (typeof fn !== 'function') throw wrongValue('fn', fn, 'a function');
}
