// A program that took `process.exit` when it was loaded may have got a test runner's.
import { messageOf } from '../base/errors.js';
import type { Intake } from '../capture/scope.js';
import { PROCESSES } from './guest.js';

/** Vitest replaces `process.exit` with a function that throws. Read the code from its message. */
export function exitCodeInVitestError(error: unknown): number | undefined {
  const [, code] = /^process\.exit unexpectedly called with "(\w*)"/.exec(messageOf(error)) ?? [];
  return code === undefined ? undefined : Number(code) || 0;
}

/** Jest's `process.exit` prints a report before it calls the real one. Leave that out of the output. */
export function withoutJestReport(intake: Intake): Intake {
  if (PROCESSES.length === 1) return intake;
  const isReport = (chunk: string | Buffer): boolean =>
    typeof chunk === 'string' && /^.*\u25cf.*process\.exit called with "/.test(chunk);
  return {
    write: (chunk) => {
      if (!isReport(chunk)) intake.write(chunk);
    },
  };
}
