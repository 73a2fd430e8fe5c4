import type { Readable, Writable } from 'node:stream';
import type { StreamName } from '../base/vocabulary.js';
import type { Encoding, StartOptions, WaitForOptions } from '../options/types.js';
import type { ExecResult } from '../result/types.js';

export interface OutputLine {
  line: string;
  stream: StreamName;
}

export interface RunningCommand<
  Output extends string | Buffer = string,
  Stdin extends Writable | null = Writable | null,
> extends AsyncDisposable {
  readonly pid: number;
  /** Settles as `captureExec` would. It is safe not to await it. */
  readonly result: Promise<ExecResult<Output>>;
  /** `null` without `stdin: 'pipe'`. */
  readonly stdin: Stdin;
  /**
   * The lines of both streams, until the command ends. A loop that starts late misses what is no longer kept. It does not
   * slow the command or throw at a failure, as `streamLines` does. Leaving the loop leaves the command running.
   */
  lines(): AsyncIterableIterator<OutputLine>;
  /** The text that has come, as far as it is kept. Under `stripFrames` it has the held rows as they stand. */
  outputSoFar(): { stdout: string; stderr: string };
  /**
   * Resolves once the pattern appears on stdout or stderr, after the last match on that stream. Rejects, showing the
   * output so far, on its timeout or if the command ends first.
   */
  waitFor(pattern: string | RegExp, options?: WaitForOptions): Promise<RegExpExecArray>;
  /** Signals the command alone, by default with `killSignal`. Returns `false` if it has already ended. */
  kill(signal?: NodeJS.Signals): boolean;
  /** Ends the command and all its descendants, and resolves once they are gone, even under `throwOnFailure`. */
  stop(): Promise<ExecResult<Output>>;
}

type Falsy = false | 0 | 0n | '' | null | undefined;

/** What `startExec` gives. */
export interface StartedCommand<
  Output extends string | Buffer = string,
  Stdin extends Writable | null = Writable | null,
> extends RunningCommand<Output, Stdin> {
  /**
   * Calls `check` about every 50 ms, one call at a time, until it gives something truthy, and resolves with that. A throw
   * means "not yet". Rejects on its timeout, or if a last call after the command's end fails too, with the last throw as `cause`.
   */
  waitFor<Value>(check: () => Value, options?: WaitForOptions): Promise<Exclude<Awaited<Value>, Falsy>>;
  /**
   * Resolves once the pattern appears on stdout or stderr, read without escape sequences, after the last
   * match on that stream. Rejects, showing the output so far, on its timeout or if the command ends first.
   */
  waitFor(pattern: string | RegExp, options?: WaitForOptions): Promise<RegExpExecArray>;
}

/** What `startExec` gives under `stdout: 'pipe'`. */
export interface StreamingCommand<
  Output extends string | Buffer = string,
  Stdin extends Writable | null = Writable | null,
> extends StartedCommand<Output, Stdin> {
  /** The bytes that the result would hold. It ends only if the command succeeded, and otherwise fails with an `ExecError`. */
  readonly stdout: Readable;
}

/** The arguments of a call whose options decide its type, and so cannot be left out. */
export type CallWith<Options> =
  | [command: string | URL, args: readonly string[] | undefined, options: Options]
  | [command: string | URL, options: Options];

export type PipedOptions<E extends Encoding> = StartOptions<E> & { stdin: 'pipe' };
