import { escapeRegExp } from '../output/text/redact.js';
import type { Piece } from './transcript.js';

/** How far back a new piece of text is searched together with older text. */
const OVERLAP = 4096;

const LONGEST_MATCH = 8 * 1024 * 1024;

/** Gives the text between two places of a stream, as far as it is still kept. */
type Recall = (from: number, to: number) => string;

/** Looks for a pattern in text that keeps growing, without going over all of it again each time, or holding it. */
export class Search {
  /** A match longer than the overlap may be hiding in the text; only `searchAll` would find it. */
  mayHaveMissed = false;
  /** Where, in the stream, the text ends that it has been given. So does a match's `input`. */
  end: number;
  readonly #start: number;
  readonly #recall: Recall;
  readonly #pattern: RegExp;
  readonly #isText: boolean;
  readonly #overlap: number;
  #recent = '';

  constructor(pattern: string | RegExp, start: number, recall: Recall) {
    this.#pattern = toRegExp(pattern, 'g');
    this.#isText = typeof pattern === 'string';
    this.#overlap = typeof pattern === 'string' ? pattern.length + 1 : OVERLAP;
    this.#start = start;
    this.end = start;
    this.#recall = recall;
  }

  push({ text, offset }: Piece): RegExpExecArray | null {
    const window = this.#recent + text;
    const isWhole = this.#recent.length === this.end - this.#start;
    this.end = offset + text.length;
    this.#recent = window.slice(-this.#overlap);
    // The window's first character is only context, so that ^ and \b do not match at the cut.
    const match = this.#exec(window, isWhole ? 0 : 1);
    this.mayHaveMissed = !isWhole && !this.#isText;
    if (match === null || isWhole) return match;
    const all = this.#all();
    return all.length > window.length ? this.#exec(all, 0) : match;
  }

  searchAll(): RegExpExecArray | null {
    this.mayHaveMissed = false;
    return this.#exec(this.#all(), 0);
  }

  #all(): string {
    return this.#recall(Math.max(this.#start, this.end - LONGEST_MATCH), this.end);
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
