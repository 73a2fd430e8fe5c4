import { LONGEST_SEQUENCE } from './escapes.js';
import { LEAD, type SecretSearch, searchFor, type Unit } from './secret-search.js';
import { START } from './word-finder.js';

/** Fewer characters of a secret's beginning tell little, and are too often the end of innocent text. */
const SHORTEST_PART = 4;

export type Span = [start: number, end: number];

/**
 * Finds secrets in a stream of text, as they are and with escape sequences inside: a reader sees them whole all the
 * same. Positions count from the stream's start.
 */
export class SecretScanner {
  /** In order, with overlapping ones joined. The caller takes out those that it has dealt with. */
  readonly spans: Span[] = [];
  readonly #search: SecretSearch;
  readonly #unit: Unit;
  /** An escape sequence that the last chunk left unfinished. */
  #opening = '';
  /** The automaton's state over all characters, and over the visible ones. */
  #raw = START;
  #visible = START;
  /** A ring of the positions of the last visible characters. */
  readonly #origins: Float64Array;
  #visibleCount = 0;
  #end = 0;

  constructor(secrets: readonly string[], unit: Unit) {
    this.#search = searchFor(secrets, unit);
    this.#unit = unit;
    this.#origins = new Float64Array(this.#search.finder.longest + 1);
  }

  /** Returns the position from which the text may yet become a secret. */
  push(chunk: string): number {
    const { finder } = this.#search;
    this.#scan(chunk, this.#end);
    this.#end += chunk.length;
    const openVisible = finder.openAt(this.#visible);
    return Math.min(this.#end - finder.openAt(this.#raw), openVisible > 0 ? this.#originOf(openVisible) : this.#end);
  }

  /** For a text that will not go on: the beginning of a secret at its end becomes a span, unless it is very short. */
  cutOff(): void {
    const { finder } = this.#search;
    const isTelling = (state: number): boolean => {
      const beginning = finder.beginningAt(state);
      return (
        [...(this.#unit === 'byte' ? Buffer.from(beginning, 'latin1').toString() : beginning)].length >= SHORTEST_PART
      );
    };
    if (isTelling(this.#visible)) this.#addSpan(this.#originOf(finder.openAt(this.#visible)), this.#originOf(1) + 1);
    if (isTelling(this.#raw)) this.#addSpan(this.#end - finder.openAt(this.#raw), this.#end);
  }

  #scan(chunk: string, chunkOffset: number): void {
    const { leads, escapes } = this.#search;
    const text = this.#opening + chunk;
    const offset = chunkOffset - this.#opening.length;
    let sequenceEnd = escapes.endOf(text, escapes.cutBefore(text, this.#opening.length));
    let nextLead = -1;
    for (let at = this.#opening.length; at < text.length; at += 1) {
      if (at > nextLead && at >= sequenceEnd && this.#raw === START && this.#visible === START) {
        leads.lastIndex = at;
        // A word may begin just before the chunk's end.
        nextLead = leads.exec(text)?.index ?? text.length;
        const from = at;
        at = Math.max(from, Math.min(nextLead, text.length - LEAD));
        sequenceEnd = escapes.endOf(text, escapes.cutBefore(text, at, from));
      }
      if (at >= sequenceEnd && escapes.introducers.includes(text[at] as string)) sequenceEnd = escapes.endOf(text, at);
      this.#step(text.charCodeAt(at), offset + at, at >= sequenceEnd);
    }
    this.#opening = sequenceEnd === text.length ? text.slice(escapes.unfinishedFrom(text)) : '';
  }

  #step(code: number, position: number, isVisible: boolean): void {
    const { finder } = this.#search;
    this.#raw = finder.next(this.#raw, code);
    if (finder.foundAt(this.#raw) > 0) this.#addSpan(position + 1 - finder.foundAt(this.#raw), position + 1);
    if (!isVisible) {
      if (this.#visible !== START && position - this.#originOf(1) > LONGEST_SEQUENCE) this.#visible = START;
      return;
    }
    this.#origins[this.#visibleCount++ % this.#origins.length] = position;
    this.#visible = finder.next(this.#visible, code);
    if (finder.foundAt(this.#visible) > 0) this.#addSpan(this.#originOf(finder.foundAt(this.#visible)), position + 1);
  }

  /** Of the visible character that is `back` from the end. */
  #originOf(back: number): number {
    return this.#origins[(this.#visibleCount - back) % this.#origins.length] as number;
  }

  #addSpan(start: number, end: number): void {
    const to = Math.max(end, this.spans.at(-1)?.[1] ?? 0);
    let from = start;
    while ((this.spans.at(-1)?.[1] ?? 0) > from) from = Math.min(from, (this.spans.pop() as Span)[0]);
    this.spans.push([from, to]);
  }
}
