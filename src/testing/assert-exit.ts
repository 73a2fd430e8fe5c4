import { calledFrom, callSiteOf } from '../base/call-site.js';
import { realProcess } from '../base/node.js';
import type { ExecResult } from '../result/types.js';
import { judgeExitCode } from './verdict.js';

/** Throws an `AssertionError` that shows the command, its ending and its output, unless it exited as expected. */
export function assertExit(result: ExecResult<string | Buffer>, expected: number | readonly number[] = 0): void {
  const { pass, message } = calledFrom(callSiteOf(assertExit), () => judgeExitCode(result, expected));
  if (pass) return;
  const { AssertionError } = realProcess.getBuiltinModule('node:assert');
  const actual = result.exitCode;
  throw new AssertionError({ message: message(), actual, expected, operator: 'assertExit', stackStartFn: assertExit });
}
