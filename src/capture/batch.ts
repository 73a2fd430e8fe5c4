import { withScratch } from '../channels/source.js';
import type { StreamOutput } from '../output/stream-output.js';
import type { Intake } from './scope.js';

/** Small enough for the joined text to die young, and for its bytes to fit the scratch buffer. */
const MOST_CHARS = 64 * 1024;
const MOST_PARTS = 4096;

/** Gathers text that nobody is waiting for, which is much faster than passing it on write by write. */
export class TextBatch implements Intake {
  readonly #stream: StreamOutput;
  /** Reused, so that a write allocates nothing. */
  readonly #parts: string[] = [];
  #count = 0;
  #length = 0;

  constructor(stream: StreamOutput) {
    this.#stream = stream;
  }

  write(chunk: string | Buffer): void {
    if (typeof chunk !== 'string') {
      this.flush();
      this.#stream.write(chunk);
      return;
    }
    this.#parts[this.#count++] = chunk;
    this.#length += chunk.length;
    if (this.#length >= MOST_CHARS || this.#count === MOST_PARTS) this.flush();
  }

  flush(): void {
    if (this.#count === 0) return;
    const parts = this.#parts;
    parts.length = this.#count;
    this.#count = 0;
    this.#length = 0;
    const joined = parts.join('');
    withScratch((scratch) => {
      // A character takes at most three bytes.
      const bytes =
        3 * joined.length > scratch.length ? Buffer.from(joined) : scratch.subarray(0, scratch.write(joined));
      // Half a surrogate pair must not find its other half in the next write.
      const hasHalves = bytes.length > joined.length && !parts.every((part) => part.isWellFormed());
      this.#stream.write(hasHalves ? Buffer.from(parts.map((part) => part.toWellFormed()).join('')) : bytes);
    });
  }
}
