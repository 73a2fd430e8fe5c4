import type { ScreenOptions, WaitForOptions } from '../options/types.js';
import type { RunningCommand } from '../running/types.js';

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
