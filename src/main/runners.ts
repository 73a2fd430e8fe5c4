// A program that took `process.exit` when it was loaded may have got a test runner's.
import { messageOf } from '../base/errors.js';
import type { Intake } from '../capture/scope.js';
import { PROCESSES } from './isolation.js';

/** Vitest's only throws this. */
export function exitCodeInVitestError(error: unknown): number | undefined {
  const [, code] = /^process\.exit unexpectedly called with "(\w*)"/.exec(messageOf(error)) ?? [];
  return code === undefined ? undefined : Number(code) || 0;
}

/** Jest's prints a report, and then calls the real one. */
export function withoutJestReport(intake: Intake): Intake {
  if (PROCESSES.length === 1) return intake;
  const isReport = (chunk: string | Buffer): boolean =>
    typeof chunk === 'string' && /^.*\u25cf.*process\.exit called with "/.test(chunk);
  return { write: (chunk) => isReport(chunk) || intake.write(chunk) };
}
