import type { TerminalSettings } from '../base/vocabulary.js';
import { type ExecPlan, planRun, readCall } from './plan-exec.js';
import { DEFAULT_SIZE, onTerminal } from './plan-output.js';
import { TERMINAL_RULES } from './rules.js';
import type { Encoding, TerminalOptions } from './types.js';

/** For `startTerminal`. */
export function planTerminal(call: readonly unknown[]): ExecPlan & { channel: TerminalSettings } {
  const { stage, options } = readCall<TerminalOptions<Encoding>>(call, TERMINAL_RULES);
  const { columns = DEFAULT_SIZE.columns, rows = DEFAULT_SIZE.rows } = options;
  const plan = planRun([stage], { ...options, merge: true, newSession: false });
  const output = onTerminal(plan.output, { columns, rows });
  return { ...plan, output, stdin: { from: 'terminal' }, channel: { columns, rows, isInteractive: true } };
}
