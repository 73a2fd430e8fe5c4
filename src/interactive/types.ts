import type { ScreenOptions, WaitForOptions } from '../options/types.js';
import type { RunningCommand, StartedCommand } from '../running/types.js';
import type { NamedKey } from './keys.js';

/** Playwright's names. An editor offers the named ones; any character, and any mix of modifiers, will do too. */
export type KeyName =
  | `${'' | 'Shift+' | 'Control+' | 'Alt+'}${NamedKey}`
  | `Control+${'A' | 'C' | 'D' | 'E' | 'L' | 'R' | 'U' | 'W' | 'Z'}`
  | (string & Record<never, never>);

export interface RunningTerminal<Output extends string | Buffer = string> extends RunningCommand<Output, null> {
  /** Types the text. A newline in it is the Enter key. */
  type(text: string): Promise<void>;
  /** Presses each key in turn, once the program has read the one before: `'Enter'`, `'Control+C'`, `'F1'`, `'q'`. */
  press(...keys: KeyName[]): Promise<void>;
  /** The text on screen: rows joined by LF, without trailing blanks. It works after the end too. */
  screen(options?: ScreenOptions): Promise<string>;
  /**
   * Resolves once the screen matches, now or later, also across wrapped rows.
   * Rejects, showing it, on its timeout or if the command ends first.
   */
  waitForScreen(pattern: string | RegExp, options?: WaitForOptions): Promise<RegExpExecArray>;
  /** The program gets SIGWINCH. */
  resize(columns: number, rows: number): void;
}

/** What `startTerminal` gives. */
export interface StartedTerminal<Output extends string | Buffer = string> extends RunningTerminal<Output> {
  waitFor: StartedCommand['waitFor'];
}
