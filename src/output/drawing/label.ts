import { SEQUENCE, withoutUnfinished } from '../text/escapes.js';
import type { TextFilter } from '../text/filter.js';
import { PLAIN, penAfter } from './pen.js';
import { RESET, sgrText } from './sgr.js';

/** An endless line is passed on in pieces of this many characters, each as a line of its own. */
const LONGEST_PIECE = 16_384;

/** Colours and links. */
const HARMLESS = /^\x1b(?:\[[\d;:]*m|\]8;.*(?:\x07|\x1b\\))$/;
const SEQUENCE_OR_CONTROL = new RegExp(
  `${SEQUENCE.source}|\\r(?!\\n)|[\\x00-\\x06\\x08\\x0b\\x0c\\x0e-\\x1f\\x80-\\x9f]`,
  'g',
);

/** Leaves out whatever could move the cursor, erase, or change the terminal for other jobs. It takes whole lines. */
export const keepToLine: TextFilter = {
  push: (text) => text.replace(SEQUENCE_OR_CONTROL, (found) => (HARMLESS.test(found) ? found : '')),
};

/** Gives whole lines only, each with a label. A colour ends with its line, and begins again after the next label. */
export class Labeller implements TextFilter {
  readonly #prefix: string;
  #line = '';
  #pen = PLAIN;

  constructor(label: string) {
    this.#prefix = `[${label}] `;
  }

  push(chunk: string, last: boolean): string {
    const text = this.#line + chunk;
    let shown = '';
    let from = 0;
    // What was held has no line feed.
    for (let end = text.indexOf('\n', this.#line.length); ; ) {
      if ((end === -1 ? text.length : end) - from > LONGEST_PIECE) {
        const piece = withoutUnfinished(text.slice(from, from + LONGEST_PIECE));
        shown += this.#label(piece);
        from += piece.length;
      } else if (end === -1) {
        break;
      } else {
        shown += this.#label(text.slice(from, end));
        from = end + 1;
        end = text.indexOf('\n', from);
      }
    }
    this.#line = text.slice(from);
    return last && this.#line !== '' ? shown + this.#label(this.#line) : shown;
  }

  #label(line: string): string {
    const before = sgrText(this.#pen.sgr);
    this.#pen = penAfter(this.#pen, line);
    const closed = this.#pen.sgr === undefined ? line : line.replace(/\r?$/, `${RESET}$&`);
    return `${this.#prefix}${before}${closed}\n`;
  }
}
