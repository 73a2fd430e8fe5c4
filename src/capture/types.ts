import type { Warning } from '../base/vocabulary.js';

/** What a function printed. An error that it throws gets this as `captured`. */
export interface CapturedOutput<Output extends string | Buffer = string> {
  stdout: Output;
  stderr: Output;
  warnings: Warning[];
}

export interface CaptureResult<T, Output extends string | Buffer = string> extends CapturedOutput<Output> {
  /** What the function returned, or resolved with. */
  value: T;
}

/** Under `catchErrors`: either a `value`, or the `error` that the function threw. */
export type CaughtResult<T, Output extends string | Buffer = string> =
  (CaptureResult<T, Output> & { error?: undefined }) | (CapturedOutput<Output> & { error: unknown; value?: undefined });

type Ending<T, Output extends string | Buffer, Catch> = true extends Catch
  ? CaughtResult<T, Output>
  : CaptureResult<T, Output>;

/** A promise if the function returns a thenable. One typed as returning `any` or `never` counts as synchronous. */
export type CaptureReturn<T, Output extends string | Buffer, Catch> = 0 extends 1 & T
  ? Ending<T, Output, Catch>
  : [T] extends [never]
    ? Ending<T, Output, Catch>
    : [Extract<T, PromiseLike<unknown>>] extends [never]
      ? Ending<T, Output, Catch>
      : [T] extends [PromiseLike<unknown>]
        ? Promise<Ending<Awaited<T>, Output, Catch>>
        : Ending<Awaited<T>, Output, Catch> | Promise<Ending<Awaited<T>, Output, Catch>>;
