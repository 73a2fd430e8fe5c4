import type { ExecResult } from './types.js';

/**
 * What `throwOnFailure` throws, and what `startExec` rejects with when the command cannot start. Its `cause` is the
 * reason of an abort, or the error of a failed input, tee or start.
 */
export class ExecError<Output extends string | Buffer = string> extends Error {
  /** The whole result. */
  declare readonly result: ExecResult<Output> & { success: false };

  constructor(result: ExecResult<Output> & { success: false }, options?: { cause?: unknown }) {
    super(result.failure.message, options);
    // Not enumerable: printing the error would print all the output, however large.
    Object.defineProperty(this, 'result', { value: result, configurable: true });
  }
}

ExecError.prototype.name = 'ExecError';
