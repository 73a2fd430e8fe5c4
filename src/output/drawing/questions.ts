import { UTF8_ESCAPES } from '../text/escapes.js';
import type { TextFilter } from '../text/filter.js';

// What a terminal answers by typing, after xterm's list of control sequences.
const QUESTION = new RegExp(
  [
    // Status and cursor, identity, version, a mode, parameters, key options and kitty's keyboard, graphics.
    /\x1b\[(?:\??[\d;]*n|[>=]?0?c|>0?q|\??\d+\$p|[01]?x|\?\d*[mu]|\?[\d;]*S)/,
    // The window's state, place, size and title.
    /\x1b\[(?:11|1[3-689]|2[01])(?:;\d+)?t/,
    // Colours and the clipboard.
    /\x1b\][\w;]*;\?[\d;?]*(?:\x07|\x1b\\)/,
    // A setting, a terminfo entry, kitty's graphics.
    /\x1b(?:P[$+]q|_G[^\x1b;]*\ba=q)[^\x1b]*\x1b\\/,
    /\x1bZ/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/** Leaves out a program's questions to its terminal. Shown on the user's, their answers would go to the user's shell. */
export class QuestionRemover implements TextFilter {
  #held = '';

  push(chunk: string, last: boolean): string {
    const text = this.#held + chunk;
    this.#held = last ? '' : text.slice(UTF8_ESCAPES.unfinishedFrom(text));
    return text.slice(0, text.length - this.#held.length).replace(QUESTION, '');
  }
}
