import type { OutputPlan } from '../base/vocabulary.js';
import { wrongValue } from './misuse.js';
import { planOutput } from './plan-output.js';
import { CAPTURE_RULES } from './rules.js';
import type { CaptureOptions, Encoding } from './types.js';
import { validateOptions } from './validate.js';

export interface CapturePlan {
  output: OutputPlan;
  level: 'stream' | 'fd';
  catchErrors: boolean;
}

export function planCapture(fn: unknown, given: unknown): CapturePlan {
  requireFunction(fn);
  const options = validateOptions<CaptureOptions<Encoding>>(given, CAPTURE_RULES);
  return { output: planOutput(options), level: options.level ?? 'stream', catchErrors: options.catchErrors ?? false };
}

export function requireFunction(fn: unknown): void {
  if (typeof fn !== 'function') throw wrongValue('fn', fn, 'a function');
}
