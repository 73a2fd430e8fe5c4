import { type OutputPlan, STREAM_NAMES, type TerminalSettings, type TerminalSize } from '../base/vocabulary.js';
import { host } from '../host/index.js';
import { contradiction } from './contradictions.js';
import { DEFAULT_SIZE } from './plan-output.js';
import type { ExecOptions, SizeOptions } from './types.js';

/** For the option `terminal`. */
export function planOutputTerminal(
  terminal: true | 'auto' | SizeOptions,
  channel: ExecOptions['channel'],
  output: OutputPlan,
): TerminalSettings | 'pipe' {
  if (channel === 'file')
    throw contradiction('terminal', undefined, `"channel: 'file'"`, 'the output can only go to one of them');
  if (terminal === 'auto' && !host().hasTerminals()) return 'pipe';
  const { columns, rows } = planSize(terminal === 'auto' ? true : terminal, output);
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
