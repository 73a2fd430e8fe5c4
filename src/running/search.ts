import { indexAfterVisible, SEQUENCE } from '../output/text/escapes.js';
import { escapeRegExp } from '../output/text/secret-search.js';
import type { Piece } from './transcript.js';

/** How far back a new piece of text is searched together with older text. */
const OVERLAP = 4096;

const LONGEST_MATCH = 8 * 1024 * 1024;

/** Gives the text between two places of a stream, as far as it is still kept. */
type Recall = (from: number, to: number) => string;

export interface Found {
  match: RegExpExecArray;
  /** Where in the stream it ends. */
  end: number;
}

/**
 * Looks for a pattern in text that keeps growing, without going over all of it again each time, or holding it. It tries
 * the text as written, and then without its escape sequences.
 */
export class Search {
  /** A match longer than the overlap may be hiding in the text; only `searchAll` would find it. */
  mayHaveMissed = false;
  readonly #start: number;
  readonly #recall: Recall;
  readonly #pattern: RegExp;
  readonly #overlap: number;
  /** Where, in the stream, the text ends that it has been given. */
  #end: number;
  #hasNoLongestMatch: boolean;
  #recent = '';

  constructor(pattern: string | RegExp, start: number, recall: Recall) {
    this.#pattern = toRegExp(pattern, 'g');
    this.#hasNoLongestMatch = typeof pattern !== 'string';
    this.#overlap = OVERLAP + (typeof pattern === 'string' ? pattern.length : 0);
    this.#start = start;
    this.#end = start;
    this.#recall = recall;
  }

  push({ text, offset }: Piece): Found | undefined {
    const window = this.#recent + text;
    const isWhole = this.#recent.length === this.#end - this.#start;
    this.#end = offset + text.length;
    this.#recent = window.slice(-this.#overlap);
    // The window's first character is only context, so that ^ and \b do not match at the cut.
    const found = this.#find(window, isWhole ? 0 : 1);
    this.mayHaveMissed = !isWhole && this.#hasNoLongestMatch;
    if (found === undefined || isWhole) return found;
    const all = this.#all();
    return all.length > window.length ? this.#find(all, 0) : found;
  }

  searchAll(): Found | undefined {
    this.mayHaveMissed = false;
    return this.#find(this.#all(), 0);
  }

  #all(): string {
    return this.#recall(Math.max(this.#start, this.#end - LONGEST_MATCH), this.#end);
  }

  /** `text` ends where the stream does. */
  #find(text: string, from: number): Found | undefined {
    const offset = this.#end - text.length;
    const asWritten = this.#exec(text, from);
    if (asWritten) return { match: asWritten, end: offset + asWritten.index + asWritten[0].length };
    const visible = text.replace(SEQUENCE, '');
    if (visible.length === text.length) return undefined;
    this.#hasNoLongestMatch = true;
    const match = this.#exec(visible, from);
    return match ? { match, end: offset + indexAfterVisible(text, match.index + match[0].length) } : undefined;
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
