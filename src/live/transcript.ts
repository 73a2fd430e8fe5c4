import { type OutputPlan, STREAM_NAMES, type StreamName } from '../base/vocabulary.js';

export interface Piece {
  stream: StreamName;
  text: string;
  /** Its place among the pieces of both streams. */
  order: number;
  /** Its place in its own stream. */
  offset: number;
  next: Piece | undefined;
}

/** How far each stream has been read: through `piece`, except for its last `unread` characters. */
export type Bookmark = Record<StreamName, { piece: Piece; unread: number }>;

/** Of a discarded stream, enough to let a late `waitFor` see a prompt. */
const DISCARDED_CHARS = 1024 * 1024;

/** What a piece costs besides its text, so that a trickle of tiny ones is bounded too. */
const PIECE_OVERHEAD = 64;

interface History {
  /** An empty stand-in for all that has been dropped. */
  beforeFirst: Piece;
  last: Piece;
  size: number;
  limit: number;
}

/**
 * The text of a running command, for readers that come late. The oldest is dropped past a limit. Each stream is a
 * linked list, so that a reader who is under way still holds, and misses, nothing.
 */
export class Transcript {
  ended = false;
  readonly #histories: Record<StreamName, History>;
  readonly #listeners = new Set<() => void>();
  #count = 0;

  constructor(plan: OutputPlan) {
    const history = (stream: StreamName): History => {
      const piece = { stream, text: '', order: -1, offset: 0, next: undefined };
      const limit = Math.max(plan[stream].mode === 'capture' ? plan.maxBuffer : 0, DISCARDED_CHARS);
      return { beforeFirst: piece, last: piece, size: 0, limit };
    };
    this.#histories = { stdout: history('stdout'), stderr: history('stderr') };
  }

  add(text: string, stream: StreamName): void {
    const history = this.#histories[stream];
    const { last } = history;
    history.last = last.next = { stream, text, order: this.#count++, offset: endOf(last), next: undefined };
    history.size += text.length + PIECE_OVERHEAD;
    for (let first = history.beforeFirst.next; first?.next && this.#isOverLimit(history); first = first.next) {
      history.size -= first.text.length + PIECE_OVERHEAD;
      history.beforeFirst = { ...first, text: '', offset: endOf(first) };
    }
    this.#notify();
  }

  end(): void {
    this.ended = true;
    this.#notify();
  }

  /** Calls `listener` after each piece, and at the end. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** The oldest text still kept, at or after the given offset in each stream. */
  bookmark(offsets: Record<StreamName, number>, hints: Partial<Record<StreamName, WeakRef<Piece>>> = {}): Bookmark {
    const locate = (stream: StreamName): Bookmark[StreamName] => {
      let piece = hints[stream]?.deref() ?? this.#histories[stream].beforeFirst;
      while (endOf(piece) < offsets[stream] && piece.next) piece = piece.next;
      return { piece, unread: Math.min(endOf(piece) - offsets[stream], piece.text.length) };
    };
    return { stdout: locate('stdout'), stderr: locate('stderr') };
  }

  /** All that is kept of a stream. */
  textOf(stream: StreamName): string {
    let text = '';
    for (let piece = this.#histories[stream].beforeFirst.next; piece; piece = piece.next) text += piece.text;
    return text;
  }

  /** Never before the result itself would overflow, unless the overhead has grown out of all proportion. */
  #isOverLimit({ beforeFirst, last, size, limit }: History): boolean {
    return endOf(last) - endOf(beforeFirst) > limit || size > 4 * limit;
  }

  #notify(): void {
    for (const listener of [...this.#listeners]) listener();
  }
}

/** Moves the bookmark past the text that came next, on either stream. */
export function readNext(bookmark: Bookmark): { piece: Piece; text: string } | undefined {
  const [piece] = STREAM_NAMES.flatMap((name) => {
    const place = bookmark[name];
    return (place.unread > 0 ? place.piece : place.piece.next) ?? [];
  }).sort((a, b) => a.order - b.order);
  if (piece === undefined) return undefined;
  const { unread } = bookmark[piece.stream];
  bookmark[piece.stream] = { piece, unread: 0 };
  return { piece, text: unread > 0 ? piece.text.slice(-unread) : piece.text };
}

export function endOf({ offset, text }: Piece): number {
  return offset + text.length;
}
