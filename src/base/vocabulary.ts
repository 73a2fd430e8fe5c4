import type { Writable } from 'node:stream';
import type { Codec } from './bytes.js';

export type StreamName = 'stdout' | 'stderr';

export const STREAM_NAMES: readonly StreamName[] = ['stdout', 'stderr'];
export const STREAM_FDS: Readonly<Record<StreamName, number>> = { stdout: 1, stderr: 2 };

/** Something about the output that the caller should know, and that is not a failure. */
export interface Warning {
  kind: 'truncated' | 'output-left-open' | 'invalid-encoding' | 'work-left-running' | 'descendants-left';
  /** `'stdout'` for a warning that concerns the whole call. */
  stream: StreamName;
  message: string;
}

/** Under this key, and not enumerable, a `truncated` warning has both halves for the messages of any copy of the library. */
export const CUT: unique symbol = Symbol.for('capture-exec.cut.v1');

/** A path, a descriptor or a stream. */
export type TeeDestination = string | number | Writable;

/** What the calls with one default `tee` know of its files, by path. */
export type DefaultTees = Map<string, { users: number; wasShared: boolean }>;

export interface StreamPlan {
  /** `'merged'` is stderr under `merge`: it has no destinations of its own. `'pipe'` goes to a running command's `stdout`. */
  mode: 'capture' | 'discard' | 'inherit' | 'merged' | 'pipe';
  passThrough: boolean;
  tees: TeeDestination[];
}

/** The output options, validated and with their defaults: what `options` hands to `output`. */
export interface OutputPlan extends Record<StreamName, StreamPlan> {
  teeMode: 'overwrite' | 'append' | 'new';
  /** Set where the tee is a default, unless `teeMode: 'overwrite'` was asked for. */
  defaultTees?: DefaultTees;
  /** The program has a terminal of ours, so its questions must not reach the user's. */
  hidesQuestions?: boolean;
  /** The strip options apply to pass-through too, as on the command line when nothing is kept. */
  stripsDisplay?: boolean;
  onLine: ((line: string, stream: StreamName) => unknown) | undefined;
  onText: ((text: string, stream: StreamName) => unknown) | undefined;
  label: string | undefined;
  stripFinalNewline: boolean;
  codec: Codec;
  stripAnsi: boolean;
  stripProgress: boolean;
  /** Under `stripFrames`, of the terminal that the output is drawn on. `resize` changes it. */
  frameSize: FrameSize | undefined;
  secrets: readonly string[];
  maxBuffer: number;
  overflow: 'fail' | 'truncate' | 'elide';
}

export interface TerminalSize {
  columns: number;
  rows: number;
}

export interface FrameSize extends TerminalSize {
  /** There is no terminal, so the program can only guess this size. */
  isPipe?: true;
}

export interface TerminalSettings extends TerminalSize {
  /** It has a real terminal's settings, and is the command's stdin and controlling terminal too. Otherwise LF stays LF. */
  isInteractive: boolean;
}
