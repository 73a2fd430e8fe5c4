import stripAnsi from 'strip-ansi';
import { LONGEST_SEQUENCE } from './escapes.js';
import type { TextFilter } from './filter.js';

/** These begin control strings too, but are far more often wrongly decoded text, which must not be swallowed. */
const EIGHT_BIT_INTRODUCER = /[\x90\x98\x9d-\x9f]/;

// What strip-ansi takes for a sequence, up to its last byte. Unlike `SEQUENCE`, it lets a control string span lines.
const OPENINGS = [
  EIGHT_BIT_INTRODUCER,
  /\x1b[\]_][^\x07\x18\x1a\x1b\x80-\x9f]*(?:\x1b$)?/,
  /\x1b[PX^k][^\x18\x1a\x1b\x80-\x9f]*(?:\x1b$)?/,
  /(?:\x1b\[|\x9b)[ -?]*/,
  /\x1b[ -/]*/,
]
  .map(({ source }) => source)
  .join('|');

/** Buildkite ends its time stamps with BEL, where strip-ansi knows only ST. */
const APC_WITH_BELL = /(\x1b_[^\x07\x18\x1a\x1b\x80-\x9f]*)\x07/g;

/** strip-ansi works on whole text; this holds back a sequence until its end has come. */
export class AnsiStripper implements TextFilter {
  readonly #openings = new RegExp(OPENINGS, 'g');
  #held = '';

  /** Some terminals switch character sets by these two controls, which `tput sgr0` then prints. */
  #strip(text: string): string {
    return stripAnsi(text.replace(APC_WITH_BELL, '$1\x1b\\')).replace(/[\x0e\x0f]/g, '');
  }

  push(chunk: string, last: boolean): string {
    const text = this.#held + chunk;
    let stripped = '';
    let from = 0;
    let until = text.length;
    for (const { index, 0: opening } of text.matchAll(this.#openings)) {
      const reachesEnd = !last && index + opening.length === text.length;
      const mayBeClosing = opening.endsWith('\x1b') ? 1 : 0;
      if (opening.length - mayBeClosing > LONGEST_SEQUENCE || EIGHT_BIT_INTRODUCER.test(opening)) {
        // Cut off its introducer, so that it is text whether or not this chunk holds its end.
        stripped += this.#strip(text.slice(from, index + 1));
        from = index + 1;
        if (reachesEnd) until -= mayBeClosing;
      } else if (reachesEnd) {
        until = index;
      }
    }
    this.#held = text.slice(until);
    return stripped + this.#strip(text.slice(from, until));
  }
}
