import { ESCAPES, LONGEST_SEQUENCE, SEQUENCE } from '../output/text/escapes.js';
import { type Found, finderOf, type Haystack } from './pattern.js';
import type { Piece } from './transcript.js';

/** How far back a new piece of text is searched together with older text. */
const OVERLAP = 4096;

const LONGEST_MATCH = 8 * 1024 * 1024;

/** Gives the text between two places of a stream, as far as it is still kept. */
type Recall = (from: number, to: number) => string;

/** Where in a stream a search goes on. */
export interface Bookmark {
  /** The end of the last match. */
  end: number;
  /** The same, or the start of the sequence in which that match ended, whose rest is not visible text. */
  readFrom: number;
}

export interface Hit {
  match: RegExpExecArray;
  bookmark: Bookmark;
}

/** Takes the sequences out of a stream's text. The next wait mostly asks for the rest of the same, and pays only for the part between. */
export class VisibleText {
  #last = { end: 0, text: '', visible: '' };

  /** `text` begins outside any sequence, and ends at `end` in the stream. */
  of(text: string, end: number): string {
    const last = this.#last;
    const passed = last.text.length - text.length;
    const visible =
      end === last.end && passed >= 0
        ? last.visible.slice(last.text.slice(0, passed).replace(SEQUENCE, '').length)
        : text.replace(SEQUENCE, '');
    this.#last = { end, text, visible };
    return visible;
  }
}

/** Looks for a pattern in text that keeps growing, without going over all of it again each time, or holding it. */
export class Search {
  /** A match longer than the overlap may be hiding in the text; only `searchAll` would find it. */
  mayHaveMissed = false;
  readonly #start: Bookmark;
  readonly #recall: Recall;
  readonly #visible: VisibleText;
  readonly #finder: (haystack: Haystack) => Found | undefined;
  readonly #overlap: number;
  /** Where, in the stream, the text ends that it has been given. */
  #end: number;
  #hasNoLongestMatch: boolean;
  #window = '';

  constructor(pattern: string | RegExp, start: Bookmark, recall: Recall, visible: VisibleText) {
    this.#visible = visible;
    this.#finder = finderOf(pattern);
    this.#hasNoLongestMatch = typeof pattern !== 'string';
    this.#overlap = OVERLAP + (typeof pattern === 'string' ? pattern.length : 0);
    this.#start = start;
    this.#end = start.readFrom;
    this.#recall = recall;
  }

  push({ text, offset }: Piece): Hit | undefined {
    // No match may reach across text that is no longer kept.
    const window = (offset === this.#end ? lastOf(this.#window, this.#overlap) : '') + text;
    this.#window = window;
    this.#end = offset + text.length;
    this.#hasNoLongestMatch ||= this.#visible.of(window, this.#end).length < window.length;
    this.mayHaveMissed = this.#hasNoLongestMatch && this.#isCut(window);
    const hit = this.#find(window);
    if (hit === undefined || !this.#isCut(window)) return hit;
    // A longer match may begin earlier.
    const all = this.#all();
    return all.length > window.length ? this.#find(all) : hit;
  }

  searchAll(): Hit | undefined {
    this.mayHaveMissed = false;
    return this.#find(this.#all());
  }

  #all(): string {
    const from = Math.max(this.#start.readFrom, this.#end - LONGEST_MATCH - LONGEST_SEQUENCE);
    return lastOf(this.#recall(from, this.#end), LONGEST_MATCH);
  }

  /** Here and in `#find`, `text` ends where the stream does. */
  #isCut(text: string): boolean {
    return this.#end - text.length > this.#start.readFrom;
  }

  #find(text: string): Hit | undefined {
    const offset = this.#end - text.length;
    const visible = this.#visible.of(text, this.#end);
    const found = this.#finder({
      text,
      visible,
      from: Math.max(this.#start.end - offset, 0),
      isCut: this.#isCut(text),
    });
    if (found === undefined) return undefined;
    const end = Math.max(offset + found.end, this.#start.end);
    return { match: found.match, bookmark: { end, readFrom: offset + ESCAPES.cutBefore(text, end - offset) } };
  }
}

/** The last `count` characters, or more, so as not to begin inside a sequence. */
function lastOf(text: string, count: number): string {
  return text.length > count ? text.slice(ESCAPES.cutBefore(text, text.length - count)) : text;
}
