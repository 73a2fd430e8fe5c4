import type { Warning } from '../base/vocabulary.js';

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
