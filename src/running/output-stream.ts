import { ignore } from '../base/errors.js';
import { streams } from '../base/node.js';
import type { Sink } from '../channels/sinks.js';

/**
 * The `stdout` of `stdout: 'pipe'`. The chunks wait here and not in the Readable, whose buffer an error would discard:
 * a failure must come after the data.
 */
export class OutputStream implements Sink {
  readonly readable: FailsAfterData;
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
    this.readable = new FailsAfterData({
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

  /** The call has ended. */
  get hasEnded(): boolean {
    return this.#ending !== undefined;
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

  /** The caller has brought the failure about, so it must not end the application as an unheard 'error' would. */
  expectFailure(): void {
    if (!this.readable.listeners('error').includes(ignore)) this.readable.on('error', ignore);
  }

  /** After a stop. Whoever reads it later still gets the error. */
  dropIfUnread(): void {
    const error = this.#ending?.error;
    if (error && !this.#wasEverRead) this.readable.destroy(error);
  }

  #serve(): void {
    const { readable } = this;
    while (this.#isWanted && this.#queue.length > 0) {
      this.#isWanted = false;
      readable.push(this.#queue.shift());
      // After `setEncoding`, part of a character gives the reader nothing, and Node does not ask again.
      this.#isWanted ||= readable.readableEncoding !== null && readable.readableLength === 0;
    }
    if (!this.#isWanted || this.#ending === undefined) return;
    this.#isWanted = false;
    if (this.#ending.error) readable.fail(this.#ending.error);
    else readable.push(null);
  }
}

/** A reader by `read(size)` leaves a rest in the buffer. It gets that before an error, as it would before the end. */
class FailsAfterData extends streams.Readable {
  #failure: Error | undefined;

  fail(error: Error): void {
    this.#failure = error;
    if (this.readableLength === 0) this.destroy(error);
    else queueMicrotask(() => this.emit('readable'));
  }

  override read(size?: number): unknown {
    if (this.#failure === undefined) return super.read(size);
    if (this.readableLength > 0) return super.read(size && Math.min(size, this.readableLength));
    this.destroy(this.#failure);
    return null;
  }
}
