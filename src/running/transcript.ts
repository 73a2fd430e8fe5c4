import type { Cancel } from '../base/clock.js';
import { type OutputPlan, STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import type { KeptText } from '../output/events.js';
import type { Cut, LongText } from '../result/message.js';

/** Some text of one stream. */
export interface Piece {
  stream: StreamName;
  text: string;
  /** Its place in its own stream. */
  offset: number;
}

/** The text itself, or where the result's bytes have it. */
interface Entry {
  stream: StreamName;
  source: string | KeptText;
  /** Its place among the entries of both streams. */
  order: number;
  offset: number;
  length: number;
  /** Of the same stream. A reader follows these, and so keeps what the transcript has dropped. */
  next?: Entry;
}

interface History {
  entries: Entry[];
  /** Those before it have been dropped. */
  first: number;
  end: number;
  /** The characters that the entries hold themselves. */
  copied: number;
  limit: number;
}

/** Of a discarded stream, enough to let a late `waitFor` see a prompt. */
const DISCARDED_CHARS = 1024 * 1024;

const LARGEST_JOINED = 64 * 1024;

/** A bound on the entries of a stream, which a trickle that alternates between the two would pass. */
const CHARS_PER_ENTRY = 1024;
const FEWEST_ENTRIES = 64 * 1024;

/** The text of a running command, for readers that come late. The oldest is dropped past a limit. */
export class Transcript {
  ended = false;
  readonly #histories: Record<StreamName, History>;
  /** Weak, or a reader that was left half-way would pile up text for ever. */
  readonly #readers = new Set<WeakRef<Reader>>();
  readonly #held: (stream: StreamName) => string;
  readonly #listeners = new Set<() => void>();
  #latest: Entry | undefined;
  /** One wait after another reads the same entry. */
  #lastRead: { entry: Entry; text: string } | undefined;

  /** `held` gives the text that follows all that has been added, as it stands now. */
  constructor(plan: OutputPlan, held: (stream: StreamName) => string) {
    this.#held = held;
    const history = (stream: StreamName): History => {
      const limit = Math.max(plan[stream].mode === 'capture' ? plan.maxBuffer : 0, DISCARDED_CHARS);
      return { entries: [], first: 0, end: 0, copied: 0, limit };
    };
    this.#histories = { stdout: history('stdout'), stderr: history('stderr') };
  }

  add(text: string, stream: StreamName, kept: KeptText | undefined): void {
    const history = this.#histories[stream];
    const offset = history.end;
    history.end += text.length;
    if (!kept) history.copied += text.length;
    if (!this.#join(stream, text, kept)) {
      this.#latest = {
        stream,
        source: kept ?? text,
        order: (this.#latest?.order ?? 0) + 1,
        offset,
        length: text.length,
      };
      const previous = history.entries.at(-1);
      if (previous) previous.next = this.#latest;
      history.entries.push(this.#latest);
    }
    prune(history);
    for (const reference of this.#readers) {
      const reader = reference.deref();
      if (reader && !reader.isClosed) reader.fresh.push({ stream, text, offset });
      else this.#readers.delete(reference);
    }
    this.#notify();
  }

  end(): void {
    this.ended = true;
    this.#notify();
  }

  /** Calls `listener` after each piece, and at the end. */
  subscribe(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Reads from the oldest text still kept at or after each offset, and misses nothing that comes later. */
  read(offsets: Record<StreamName, number>): Reader {
    const firsts = STREAM_NAMES.flatMap((name) => this.#entryAt(name, offsets[name]) ?? []);
    // Nothing may be joined to what the reader has now.
    this.#latest &&= { ...this.#latest, length: LARGEST_JOINED };
    const reader = new Reader(firsts, this.#latest?.order ?? 0, offsets, (entry) => this.#textOf(entry));
    if (!this.ended) this.#readers.add(new WeakRef(reader));
    return reader;
  }

  /** All that is kept of a stream, and what is held back. */
  view(stream: StreamName): LongText & { dropped: number } {
    const { entries, first, end } = this.#histories[stream];
    const dropped = entries[first]?.offset ?? end;
    const held = this.#held(stream);
    const length = end - dropped + held.length;
    const slice = (start: number, stop = length): string => {
      const from = dropped + (start < 0 ? Math.max(length + start, 0) : start);
      const to = dropped + stop;
      return this.between(stream, from, to) + held.slice(Math.max(from - end, 0), Math.max(to - end, 0));
    };
    return { length, slice, dropped };
  }

  /** For a message, which must not take what is kept for all. */
  printed(stream: StreamName): LongText | Cut {
    const kept = this.view(stream);
    return kept.dropped === 0 ? kept : { head: '', tail: kept, size: `${kept.dropped + kept.length} characters` };
  }

  between(stream: StreamName, from: number, to: number): string {
    let text = '';
    for (let entry = this.#entryAt(stream, from); entry && entry.offset < to; entry = entry.next) {
      text += this.#textOf(entry).slice(Math.max(from - entry.offset, 0), to - entry.offset);
    }
    return text;
  }

  /** The first that is kept and ends after `offset`. */
  #entryAt(stream: StreamName, offset: number): Entry | undefined {
    const { entries, first } = this.#histories[stream];
    let low = first;
    for (let high = entries.length; low < high; ) {
      const middle = (low + high) >>> 1;
      const entry = entries[middle] as Entry;
      if (entry.offset + entry.length <= offset) low = middle + 1;
      else high = middle;
    }
    return entries[low];
  }

  /** Empty if the result's bytes no longer have it. */
  #textOf(entry: Entry): string {
    const { source, length } = entry;
    if (typeof source === 'string') return source;
    if (this.#lastRead?.entry !== entry || this.#lastRead.text.length !== length)
      this.#lastRead = { entry, text: source.recall(source.from, source.to) ?? '' };
    return this.#lastRead.text;
  }

  #join(stream: StreamName, text: string, kept: KeptText | undefined): boolean {
    const latest = this.#latest;
    if (latest?.stream !== stream || latest.length + text.length > LARGEST_JOINED) return false;
    if (typeof latest.source === 'string' && !kept) latest.source += text;
    else if (typeof latest.source !== 'string' && kept) latest.source.to = kept.to;
    else return false;
    latest.length += text.length;
    return true;
  }

  #notify(): void {
    for (const listener of [...this.#listeners]) listener();
  }
}

export class Reader {
  isClosed = false;
  /** What has come since it began, oldest first. */
  readonly fresh: Piece[] = [];
  /** The next entry of each stream, as far as they had come when it began. */
  #backlog: Entry[];
  readonly #lastOrder: number;
  /** Newest first, as they are taken from the end. */
  #taken: Piece[] = [];
  readonly #offsets: Record<StreamName, number>;
  readonly #textOf: (entry: Entry) => string;

  constructor(
    firsts: Entry[],
    lastOrder: number,
    offsets: Record<StreamName, number>,
    textOf: (entry: Entry) => string,
  ) {
    this.#backlog = firsts;
    this.#lastOrder = lastOrder;
    this.#offsets = { ...offsets };
    this.#textOf = textOf;
  }

  get hasBacklog(): boolean {
    return this.#backlog.length > 0;
  }

  next(): Piece | undefined {
    const entry = this.#backlog.sort((a, b) => b.order - a.order).pop();
    if (entry) {
      if (entry.next && entry.next.order <= this.#lastOrder) this.#backlog.push(entry.next);
      const offset = Math.max(entry.offset, this.#offsets[entry.stream]);
      return { stream: entry.stream, text: this.#textOf(entry).slice(offset - entry.offset), offset };
    }
    if (this.#taken.length === 0) this.#taken = this.fresh.splice(0).reverse();
    return this.#taken.pop();
  }

  close(): void {
    this.isClosed = true;
    this.#backlog = [];
  }
}

function prune(history: History): void {
  const { entries, limit } = history;
  const mostEntries = Math.max(limit / CHARS_PER_ENTRY, FEWEST_ENTRIES);
  for (; history.first < entries.length - 1; history.first += 1) {
    const entry = entries[history.first] as Entry;
    const { source } = entry;
    const isLost = typeof source !== 'string' && source.recall(source.from, source.from) === undefined;
    if (!isLost && history.copied <= limit && entries.length - history.first <= mostEntries) break;
    if (typeof source === 'string') history.copied -= entry.length;
    // A reader may still hold the entry, but we must not.
    entries[history.first] = { ...entry, source: '' };
  }
  if (history.first > entries.length / 2) {
    entries.splice(0, history.first);
    history.first = 0;
  }
}
