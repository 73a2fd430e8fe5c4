import { EscapeTracker, LONGEST_SEQUENCE } from './escapes.js';
import type { TextFilter } from './filter.js';
import { START, WordFinder } from './word-finder.js';

const MASK = '***';

/** A shorter line of a secret, such as a lone brace, would mask too much that is innocent. */
const SHORTEST_LINE = 8;

/** So much of a word's start is searched for by the engine, which is far quicker than the automaton. */
const LEAD = 4;

type Span = [start: number, end: number];

interface Search {
  finder: WordFinder;
  /** Where the automaton has anything to do. */
  leads: RegExp;
}

const searches = new WeakMap<readonly string[], Search>();

export function redactText(text: string, secrets: readonly string[]): string {
  return secrets.length === 0 ? text : new Redactor(secrets).push(text, true);
}

/**
 * Masks secrets in a stream of text, as they are and with escape sequences inside: a reader sees them whole all the
 * same. Overlapping ones become one mask, so that no part of either shows. Positions count from the stream's start.
 */
export class Redactor implements TextFilter {
  readonly #search: Search;
  readonly #escapes = new EscapeTracker();
  /** The automaton's state over all characters, and over the visible ones. */
  #raw = START;
  #visible = START;
  /** A ring of the positions of the last visible characters. */
  readonly #origins: Float64Array;
  #visibleCount = 0;
  #spans: Span[] = [];
  #held = '';
  #heldFrom = 0;
  #maskedUntil = 0;

  constructor(secrets: readonly string[]) {
    this.#search = searches.get(secrets) ?? prepare(secrets);
    searches.set(secrets, this.#search);
    this.#origins = new Float64Array(this.#search.finder.longest + 1);
  }

  push(chunk: string, last: boolean): string {
    const { finder } = this.#search;
    const end = this.#heldFrom + this.#held.length + chunk.length;
    this.#scan(chunk, end - chunk.length);
    this.#held += chunk;
    const openVisible = finder.openAt(this.#visible);
    const undecided = Math.min(end - finder.openAt(this.#raw), openVisible > 0 ? this.#originOf(openVisible) : end);
    return this.#release(last ? end : undecided);
  }

  #scan(chunk: string, offset: number): void {
    const { finder, leads } = this.#search;
    let nextLook = 0;
    for (let at = 0; at < chunk.length; at += 1) {
      if (
        at >= nextLook &&
        this.#raw === START &&
        this.#visible === START &&
        !this.#escapes.isInside &&
        at < chunk.length - LEAD
      ) {
        leads.lastIndex = at;
        const leadAt = leads.exec(chunk)?.index ?? chunk.length;
        nextLook = leadAt + 1;
        // A step back, as a word may begin just before an escape sequence or the chunk's end.
        at = Math.max(at, leadAt - LEAD);
      }
      const code = chunk.charCodeAt(at);
      const position = offset + at;
      this.#raw = finder.next(this.#raw, code);
      if (finder.foundAt(this.#raw) > 0) this.#addSpan(position + 1 - finder.foundAt(this.#raw), position + 1);
      if (this.#escapes.step(code)) {
        if (this.#visible !== START && position - this.#originOf(1) > LONGEST_SEQUENCE) this.#visible = START;
        continue;
      }
      this.#origins[this.#visibleCount++ % this.#origins.length] = position;
      this.#visible = finder.next(this.#visible, code);
      if (finder.foundAt(this.#visible) > 0) this.#addSpan(this.#originOf(finder.foundAt(this.#visible)), position + 1);
    }
  }

  /** Of the visible character that is `back` from the end. */
  #originOf(back: number): number {
    return this.#origins[(this.#visibleCount - back) % this.#origins.length] as number;
  }

  #addSpan(start: number, end: number): void {
    let from = start;
    while ((this.#spans.at(-1)?.[1] ?? 0) > from) from = Math.min(from, (this.#spans.pop() as Span)[0]);
    this.#spans.push([from, end]);
  }

  #release(decided: number): string {
    if (decided <= this.#heldFrom) return '';
    const text = this.#held;
    const offset = this.#heldFrom;
    let shown = '';
    let position = Math.max(offset, this.#maskedUntil);
    let done = 0;
    for (const [start, end] of this.#spans) {
      if (start >= decided) break;
      if (start >= position) shown += text.slice(position - offset, start - offset) + MASK;
      position = Math.max(position, end);
      done += 1;
    }
    this.#spans = this.#spans.slice(done);
    this.#maskedUntil = position;
    this.#held = text.slice(decided - offset);
    this.#heldFrom = decided;
    return shown + text.slice(position - offset, decided - offset);
  }
}

function prepare(secrets: readonly string[]): Search {
  const words = [...new Set(secrets.flatMap(spellings))];
  const starts = new Set(words.map((word) => escapeRegExp(word.slice(0, LEAD))));
  return { finder: new WordFinder(words), leads: new RegExp(`[\\x0e\\x0f\\x1b\\x9b]|${[...starts].join('|')}`, 'g') };
}

/** A file adds a newline, a terminal or Windows a CR, a report indents, and `latin1` shows UTF-8 byte by byte. */
function spellings(secret: string): string[] {
  const lines = secret.split(/[\r\n]/).map((line) => line.trim());
  return [secret, secret.trim()]
    .flatMap((each) => [each, each.replace(/\r?\n/g, '\r\n'), each.replaceAll('\r\n', '\n')])
    .concat(lines.filter((line) => line.length >= SHORTEST_LINE))
    .flatMap((each) => (each === '' ? [] : [each, Buffer.from(each).toString('latin1')]));
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
