import { escapeRegExp } from '../output/text/redact.js';

/** How far back a new piece of text is searched together with older text. */
const OVERLAP = 4096;

/** Looks for a pattern in text that keeps growing, without going over all of it again each time. */
export class Search {
  /** Everything so far. Appending is cheap: the engine joins the parts only when it is searched. */
  #text = '';
  /** A match longer than the overlap may be hiding in the text; only `searchAll` would find it. */
  mayHaveMissed = false;
  readonly #pattern: RegExp;
  readonly #overlap: number;
  #recent = '';

  constructor(pattern: string | RegExp) {
    this.#pattern = toRegExp(pattern, 'g');
    this.#overlap = typeof pattern === 'string' ? pattern.length + 1 : OVERLAP;
  }

  push(piece: string): RegExpExecArray | null {
    const window = this.#recent + piece;
    this.#text += piece;
    this.#recent = window.slice(-this.#overlap);
    const isWhole = window.length === this.#text.length;
    // The window's first character is only context, so that ^ and \b do not match at the cut.
    const match = this.#exec(window, isWhole ? 0 : 1);
    this.mayHaveMissed = !isWhole;
    return match && !isWhole ? this.searchAll() : match;
  }

  searchAll(): RegExpExecArray | null {
    this.mayHaveMissed = false;
    return this.#exec(this.#text, 0);
  }

  /** Forgets all but the last `limit` characters, once there are twice as many. */
  trim(limit: number): void {
    if (this.#text.length > 2 * limit) this.#text = this.#text.slice(-limit);
  }

  #exec(text: string, from: number): RegExpExecArray | null {
    this.#pattern.lastIndex = from;
    return this.#pattern.exec(text);
  }
}

/** A copy that keeps no position from one search to the next, unless `flags` ask for that. */
export function toRegExp(pattern: string | RegExp, flags = ''): RegExp {
  if (typeof pattern === 'string') return new RegExp(escapeRegExp(pattern), flags);
  return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, '') + flags);
}
