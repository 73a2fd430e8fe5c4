import type { Readable } from 'node:stream';
import { ignore } from '../base/errors.js';
import { streams } from '../base/node.js';
import type { Sink } from '../channels/sinks.js';

/**
 * The `stdout` of `stdout: 'pipe'`. The chunks wait here and not in the Readable, whose buffer an error would discard:
 * a failure must come after the data.
 */
export class OutputStream implements Sink {
  readonly readable: Readable;
  /** The call may end before its reader has the last chunks. */
  readonly flushed = true;
  onProgress: () => void = ignore;
  /** It was destroyed before its end. */
  onAbandoned: () => void = ignore;
  #queue: Buffer[] = [];
  #isWanted = false;
  #wasEverRead = false;
  #ending: { error?: Error } | undefined;

  constructor() {
    this.readable = new streams.Readable({
      highWaterMark: 0,
      read: () => {
        this.#isWanted = true;
        this.#wasEverRead = true;
        this.#serve();
        this.onProgress();
      },
      destroy: (error, done) => {
        this.#queue = [];
        if (this.#ending === undefined) this.onAbandoned();
        this.onProgress();
        done(error);
      },
    });
  }

  get full(): boolean {
    return this.#queue.length > 0;
  }

  write(bytes: Uint8Array): void {
    if (this.readable.destroyed) return;
    this.#queue.push(Buffer.from(bytes));
    this.#serve();
  }

  release(): void {}

  /** Without an error, the command has succeeded. */
  end(error?: Error): void {
    this.#ending = error ? { error } : {};
    this.#serve();
  }

  /** After a stop. Whoever reads it later still gets the error. */
  dropIfUnread(): void {
    const error = this.#ending?.error;
    if (error && !this.#wasEverRead) this.readable.on('error', ignore).destroy(error);
  }

  #serve(): void {
    const next = this.#isWanted ? (this.#queue.shift() ?? this.#ending) : undefined;
    if (next === undefined) return;
    this.#isWanted = false;
    if (Buffer.isBuffer(next)) this.readable.push(next);
    else if (next.error) this.readable.destroy(next.error);
    else this.readable.push(null);
  }
}
