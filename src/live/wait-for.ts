import { type Cancel, now } from '../base/clock.js';
import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
import { Search } from './search.js';
import { endOf, type Piece, readNext, type Transcript } from './transcript.js';

export type WaitResult = RegExpExecArray | 'timeout' | 'ended';

const LONGEST_MATCH = 8 * 1024 * 1024;

/** Searches over all the text are spaced so as to take no more than one part in this many of the time. */
const FULL_SEARCH_SHARE = 20;
const FULL_SEARCH_DELAY_MS = 50;

/**
 * Waits for patterns in a transcript. Each stream resumes after its own last match: the order in which two pipes are
 * read is not always the order in which they were written.
 */
export class Waiter {
  readonly #transcript: Transcript;
  readonly #loop: Loop;
  readonly #resumeAt: Record<StreamName, number> = { stdout: 0, stderr: 0 };
  /** Spares the walk from the start. Weak, or it would hold on to what the transcript drops. */
  readonly #resumeIn: Partial<Record<StreamName, WeakRef<Piece>>> = {};

  constructor(transcript: Transcript, loop: Loop) {
    this.#transcript = transcript;
    this.#loop = loop;
  }

  wait(pattern: string | RegExp, timeout: number): Promise<WaitResult> {
    const bookmark = this.#transcript.bookmark(this.#resumeAt, this.#resumeIn);
    const searches = { stdout: new Search(pattern), stderr: new Search(pattern) };
    let cancelFullSearch: Cancel | undefined;
    let fullSearchMs = 0;

    return new Promise((resolve) => {
      const finish = (result: WaitResult): true => {
        unsubscribe();
        cancelTimeout();
        cancelFullSearch?.();
        resolve(result);
        return true;
      };
      const accept = (stream: StreamName, match: RegExpExecArray | null): boolean => {
        if (match === null) return false;
        this.#resumeAfter(bookmark[stream].piece, match);
        return finish(match);
      };
      const searchAll = (): boolean => {
        const began = now();
        const found = STREAM_NAMES.some(
          (name) => searches[name].mayHaveMissed && accept(name, searches[name].searchAll()),
        );
        fullSearchMs = now() - began;
        return found;
      };
      const searchNew = (): void => {
        for (let next = readNext(bookmark); next; next = readNext(bookmark)) {
          const { stream } = next.piece;
          searches[stream].trim(LONGEST_MATCH);
          if (accept(stream, searches[stream].push(next.text))) return;
        }
        if (this.#transcript.ended) {
          if (!searchAll()) finish('ended');
        } else if (searches.stdout.mayHaveMissed || searches.stderr.mayHaveMissed) {
          cancelFullSearch ??= this.#loop.timer(FULL_SEARCH_DELAY_MS + FULL_SEARCH_SHARE * fullSearchMs, () => {
            cancelFullSearch = undefined;
            searchAll();
          });
        }
      };
      const unsubscribe = this.#transcript.subscribe(searchNew);
      const cancelTimeout = this.#loop.timer(timeout, () => searchAll() || finish('timeout'));
      searchNew();
    });
  }

  /** `lastRead` is the piece with which the match's input ends. */
  #resumeAfter(lastRead: Piece, match: RegExpExecArray): void {
    const { stream } = lastRead;
    const offset = endOf(lastRead) - (match.input.length - match.index - match[0].length);
    if (offset <= this.#resumeAt[stream]) return;
    this.#resumeAt[stream] = offset;
    if (lastRead.offset <= offset) this.#resumeIn[stream] = new WeakRef(lastRead);
  }
}
