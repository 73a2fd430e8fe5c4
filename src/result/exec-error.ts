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

/** Where a call was made. By the time it fails, the stack holds only the event loop. */
export interface CallSite {
  stack?: string;
}

export type EntryPoint = (...call: never[]) => unknown;

export function captureCallSite(entryPoint: EntryPoint): CallSite {
  const site = {};
  Error.captureStackTrace(site, entryPoint);
  return site;
}

export function withCallSite<Thrown extends Error>(error: Thrown, site: CallSite): Thrown {
  error.stack = `${error.name}: ${error.message}${String(site.stack).replace(/^.*/, '')}`;
  return error;
}
