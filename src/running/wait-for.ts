import { type Cancel, now } from '../base/clock.js';
import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { inSlices, type Loop } from '../base/waiting.js';
import { type Bookmark, type Hit, Search, VisibleText } from './search.js';
import type { Transcript } from './transcript.js';

export type WaitResult = RegExpExecArray | 'timeout' | 'ended';

/** Searches over all the text are spaced so as to take no more than one part in this many of the time. */
const FULL_SEARCH_SHARE = 20;
const FULL_SEARCH_DELAY_MS = 50;

const BEGINNING: Bookmark = { end: 0, readFrom: 0 };

/**
 * Waits for patterns in a transcript. Each stream resumes after its own last match: the order in which two pipes are
 * read is not always the order in which they were written.
 */
export class Waiter {
  readonly #transcript: Transcript;
  readonly #loop: Loop;
  readonly #resumeAt: Record<StreamName, Bookmark> = { stdout: BEGINNING, stderr: BEGINNING };
  readonly #visible = { stdout: new VisibleText(), stderr: new VisibleText() };

  constructor(transcript: Transcript, loop: Loop) {
    this.#transcript = transcript;
    this.#loop = loop;
  }

  wait(pattern: string | RegExp, timeout: number): Promise<WaitResult> {
    const { stdout, stderr } = this.#resumeAt;
    const reader = this.#transcript.read({ stdout: stdout.readFrom, stderr: stderr.readFrom });
    let isSearching = false;
    let isLate = false;
    const searchOf = (stream: StreamName): Search =>
      new Search(
        pattern,
        this.#resumeAt[stream],
        (from, to) => this.#transcript.between(stream, from, to),
        this.#visible[stream],
      );
    const searches = { stdout: searchOf('stdout'), stderr: searchOf('stderr') };
    let cancelFullSearch: Cancel | undefined;
    let fullSearchMs = 0;

    return new Promise((resolve) => {
      const finish = (result: WaitResult): true => {
        reader.close();
        unsubscribe();
        cancelTimeout();
        cancelFullSearch?.();
        resolve(result);
        return true;
      };
      const accept = (stream: StreamName, hit: Hit | undefined): boolean => {
        if (hit === undefined) return false;
        if (hit.bookmark.end > this.#resumeAt[stream].end) this.#resumeAt[stream] = hit.bookmark;
        return finish(hit.match);
      };
      const searchAll = (): boolean => {
        const began = now();
        const found = STREAM_NAMES.some(
          (name) => searches[name].mayHaveMissed && accept(name, searches[name].searchAll()),
        );
        fullSearchMs = now() - began;
        return found;
      };
      function* searchPieces(): Generator<void> {
        for (let piece = reader.next(); piece && !reader.isClosed; piece = reader.next()) {
          if (!accept(piece.stream, searches[piece.stream].push(piece))) yield;
          // What was printed in time is searched to its end, however long that takes, and no more than that.
          if (isLate && !reader.hasBacklog) break;
        }
        isSearching = false;
        if (!reader.isClosed) caughtUp();
      }
      const searchNew = (): void => {
        if (isSearching) return;
        isSearching = true;
        inSlices(this.#loop, searchPieces());
      };
      const caughtUp = (): void => {
        if (isLate || this.#transcript.ended) {
          if (!searchAll()) finish(isLate ? 'timeout' : 'ended');
        } else if (searches.stdout.mayHaveMissed || searches.stderr.mayHaveMissed) {
          cancelFullSearch ??= this.#loop.timer(FULL_SEARCH_DELAY_MS + FULL_SEARCH_SHARE * fullSearchMs, () => {
            cancelFullSearch = undefined;
            searchAll();
          });
        }
      };
      const unsubscribe = this.#transcript.subscribe(searchNew);
      const cancelTimeout = this.#loop.timer(timeout, () => {
        isLate = true;
        searchNew();
      });
      searchNew();
    });
  }
}
