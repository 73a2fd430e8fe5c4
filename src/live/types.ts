import type { Writable } from 'node:stream';
import type { StreamName } from '../base/vocabulary.js';
import type { Encoding, ScreenOptions, StartOptions, WaitForOptions } from '../options/types.js';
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
  /** Every line from the first, until the command ends. Leaving the loop leaves the command running. */
  lines(): AsyncIterableIterator<OutputLine>;
  /** The text that has come, as far as it is kept. */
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

export interface RunningTerminal<Output extends string | Buffer = string> extends RunningCommand<Output, null> {
  /** Types the text. A newline in it is the Enter key. */
  type(text: string): Promise<void>;
  /** Presses each key in turn, once the program has read the one before: `'Enter'`, `'Control+C'`, `'F1'`, `'q'`. */
  press(...keys: string[]): Promise<void>;
  /** The text on screen: rows joined by LF, without trailing blanks. It works after the end too. */
  screen(options?: ScreenOptions): Promise<string>;
  /** Resolves once the screen matches, now or later. Rejects, showing it, on its timeout or if the command ends first. */
  waitForScreen(pattern: string | RegExp, options?: WaitForOptions): Promise<RegExpExecArray>;
  /** The program gets SIGWINCH. */
  resize(columns: number, rows: number): void;
}

export type PipedOptions<E extends Encoding> = StartOptions<E> & { stdin: 'pipe' };
