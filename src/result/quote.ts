import { host } from '../host/index.js';
import type { StagePlan } from '../options/plan-exec.js';
import { conceal } from '../output/conceal.js';

/** Secrets are masked before quoting, which would change their spelling, and after, in case one spans arguments. */
export function quoteCommand({ file, args }: StagePlan, secrets: readonly string[]): string {
  const words = [file, ...args].map((word, index) => host().commands.quote(conceal(word, secrets), index === 0));
  return conceal(words.join(' '), secrets);
}
