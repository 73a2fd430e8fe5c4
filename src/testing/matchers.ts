/// <reference types="node" preserve="true" />
import { syncEntry } from '../base/call-site.js';
import { judgeExitCode, judgeSuccess } from './verdict.js';

export interface ExecMatchers<Return = void> {
  /** The result's `success` is true. */
  toSucceed(): Return;
  /** The command exited by itself with this code, or one of these, whether or not that was allowed. */
  toExitWith(code: number | readonly number[]): Return;
}

export interface MatcherResult {
  pass: boolean;
  message(): string;
}

/** For `expect.extend(matchers)`, in Vitest, Jest or Bun's runner. */
export const matchers = {
  toSucceed: syncEntry((received: unknown): MatcherResult => judgeSuccess(received)),
  toExitWith: syncEntry(
    (received: unknown, code: number | readonly number[]): MatcherResult => judgeExitCode(received, code),
  ),
};

/** What an assertion's own matchers return, which after `resolves` is a promise. */
type ReturnOfMatchers<Assertion> = Assertion extends { toBeNull(): infer Return } ? Return : never;

// In the published declarations, TypeScript ignores whichever of these modules is not installed.
declare module 'vitest' {
  // Its type parameters differ between Vitest 4 and 5, so they cannot be named here.
  interface Assertion {
    toSucceed(): ReturnOfMatchers<this>;
    toExitWith(code: number | readonly number[]): ReturnOfMatchers<this>;
  }
}

declare module 'expect' {
  interface Matchers<R extends void | Promise<void>> extends ExecMatchers<R> {}
}

declare module 'bun:test' {
  interface Matchers<T> extends ExecMatchers {}
}

declare global {
  namespace jest {
    interface Matchers<R> extends ExecMatchers<R> {}
  }
}
