import type { Writable } from 'node:stream';
import type { WaitForOptions } from '../options/types.js';
import type { StreamName, Warning } from '../system/vocabulary.js';

export type FailureKind =
  'exit-code' | 'signal' | 'timeout' | 'idle-timeout' | 'aborted' | 'max-buffer' | 'not-started' | 'io';

export interface Failure {
  kind: FailureKind;
  /** The command, how it ended, and a bounded part of its output. */
  message: string;
  /** The system's code, such as `'ENOENT'`, for `not-started` and `io`. */
  code?: string;
}

/** Plain data, with one shape for every ending. */
export type ExecResult<Output extends string | Buffer = string> = {
  stdout: Output;
  stderr: Output;
  /** `null` if the command was ended by a signal, or never started. */
  exitCode: number | null;
  /** Such as `'SIGSEGV'`. */
  signal: string | null;
  warnings: Warning[];
  /** Quoted so that it can be pasted into a shell. */
  command: string;
  pid: number | null;
  durationMs: number;
} & ({ success: true; failure: null } | { success: false; failure: Failure });

export interface StageResult {
  command: string;
  success: boolean;
  exitCode: number | null;
  signal: string | null;
}

/** `exitCode`, `signal` and `pid` are those of the rightmost stage that failed by itself, or else of the last. */
export type PipelineResult<Output extends string | Buffer = string> = ExecResult<Output> & { stages: StageResult[] };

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
  /** Every line from the first, until the command ends. Leaving the loop leaves the command running. */
  lines(): AsyncIterableIterator<OutputLine>;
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
