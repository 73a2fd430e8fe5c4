import type { StreamOutput } from '../output/stream-output.js';
import type { Intake } from './scope.js';

/** Enough for the joined text to be a large object, which the garbage collector does not copy. */
const MOST_PARTS = 16_384;
const MOST_CHARS = 1024 * 1024;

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
    if (this.#count === MOST_PARTS || this.#length >= MOST_CHARS) this.flush();
  }

  flush(): void {
    if (this.#count === 0) return;
    const parts = this.#parts;
    parts.length = this.#count;
    [this.#count, this.#length] = [0, 0];
    const joined = parts.join('');
    // Half a surrogate pair must not find its other half in the next write.
    const text = /[\ud800-\udfff]/.test(joined) ? parts.map((part) => part.toWellFormed()).join('') : joined;
    this.#stream.writeText(text);
  }
}
