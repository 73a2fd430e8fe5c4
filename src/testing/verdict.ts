import { isThenable } from '../base/errors.js';
import { validateExpectedCodes } from '../options/exit-codes.js';
import { wrongValue } from '../options/misuse.js';
import { isRecord } from '../options/shapes.js';
import { describeExit } from '../result/cause.js';
import { formatLine, formatMessage, headlineOf, printedIn, shortenCommand } from '../result/message.js';
import type { ExecResult } from '../result/types.js';

type Result = ExecResult<string | Buffer>;

export interface Verdict {
  pass: boolean;
  /** Explains the assertion that this verdict fails: the negated one if it is a pass. */
  message(): string;
}

export function judgeSuccess(received: unknown): Verdict {
  const result = asResult(received);
  return verdict(result, result.success, 'succeed');
}

/** A command that was stopped has not exited with any code that a test should accept, even if it said 0. */
export function judgeExitCode(received: unknown, expected: unknown): Verdict {
  const result = asResult(received);
  const codes = validateExpectedCodes(expected);
  const exitedByItself = result.failure === null || result.failure.kind === 'exit-code';
  const pass = exitedByItself && codes.some((code) => code === result.exitCode);
  return verdict(result, pass, `exit with code ${codes.join(' or ')}`);
}

function verdict(result: Result, pass: boolean, expectation: string): Verdict {
  const message = (): string => {
    const command = shortenCommand(result.command);
    const headline = result.failure && headlineOf(result.failure.message);
    const isPlainExit =
      headline === null || (result.failure?.kind === 'exit-code' && !('stages' in result) && expectation !== 'succeed');
    const actual = isPlainExit
      ? `it ${describeExit(result)} after ${Math.round(result.durationMs)} ms`
      : headline.startsWith(`${command} `)
        ? `it${headline.slice(command.length)}`
        : headline;
    const claim = `Expected ${command} ${pass ? 'not ' : ''}to ${expectation}, but ${actual}${uncountedCode(result)}`;
    // An overflow that is the failure has no warning to say where the output was cut, but its own message shows that.
    if (result.failure?.kind === 'max-buffer')
      return result.failure.message.replace(/^.*/, () => formatLine(claim, []));
    return formatMessage(claim, printedIn(result));
  };
  return { pass, message };
}

function uncountedCode({ failure, exitCode }: Result): string {
  if (failure === null || failure.kind === 'exit-code' || exitCode === null) return '';
  return `. Its exit code was ${exitCode}, which does not count after that; to accept it, look at result.exitCode`;
}

function asResult(received: unknown): Result {
  if (isRecord(received) && 'exitCode' in received && 'failure' in received && typeof received.command === 'string') {
    return received as unknown as Result;
  }
  const hint = isThenable(received) ? ' (this is a promise: await it first)' : '';
  throw wrongValue('result', received, `the result of a command${hint}`);
}
