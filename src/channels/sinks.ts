import type { Writable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import { codedError, ignore } from '../base/errors.js';
import { sharedListener } from '../base/listeners.js';
import { writeAvailable } from '../base/transfer.js';
import type { Attempt } from '../base/waiting.js';

/** Somewhere to send bytes. After an error it drops them. */
export interface Sink {
  /** Does not keep `bytes`: the caller may reuse their memory. */
  write(bytes: Uint8Array): void;
  /** The writer should wait for `onProgress`. */
  readonly full: boolean;
  readonly flushed: boolean;
  /** For one that masks secrets itself: the bytes have ended before their writer had finished. */
  cutOff?(): void;
  /** Stops writing. What it wrote to stays open. */
  release(): void;
}

export interface SinkEvents {
  /** It is no longer full, or has been flushed, or has failed. */
  onProgress(): void;
  onError(error: unknown): void;
}

/** Writes at once, and queues only what a non-blocking descriptor cannot take yet. */
export class DescriptorSink implements Sink {
  readonly fd: number;
  readonly #whenWritable: (attempt: Attempt) => Cancel;
  readonly #events: SinkEvents;
  #queue: Uint8Array[] = [];
  #stopWaiting: Cancel | undefined;
  #released = false;

  constructor(fd: number, whenWritable: (attempt: Attempt) => Cancel, events: SinkEvents) {
    this.fd = fd;
    this.#whenWritable = whenWritable;
    this.#events = events;
  }

  get full(): boolean {
    return this.#queue.length > 0;
  }

  get flushed(): boolean {
    return !this.full;
  }

  write(bytes: Uint8Array): void {
    if (this.#released) return;
    const written = this.full ? 0 : this.#send(bytes);
    if (written === bytes.length || this.#released) return;
    this.#queue.push(Buffer.from(bytes.subarray(written)));
    this.#stopWaiting ??= this.#whenWritable(() => this.#sendQueued());
  }

  release(): void {
    this.#released = true;
    this.#clear();
  }

  #sendQueued(): boolean {
    const [bytes] = this.#queue as [Uint8Array];
    const written = this.#send(bytes);
    if (this.#released) return false;
    if (written < bytes.length) this.#queue[0] = bytes.subarray(written);
    else this.#queue.shift();
    if (!this.full) {
      this.#clear();
      this.#events.onProgress();
    }
    return written > 0;
  }

  #send(bytes: Uint8Array): number {
    try {
      return writeAvailable(this.fd, bytes);
    } catch (error) {
      this.release();
      this.#events.onError(error);
      this.#events.onProgress();
      return 0;
    }
  }

  #clear(): void {
    this.#queue = [];
    this.#stopWaiting?.();
    this.#stopWaiting = undefined;
  }
}

const onStreamEnd = sharedListener<Writable, unknown>((stream, notify) => {
  const onClose = (): void => notify(undefined);
  stream.on('error', notify).on('close', onClose);
  return () => stream.off('error', notify).off('close', onClose);
});

export class StreamSink implements Sink {
  readonly #stream: Writable;
  readonly #events: SinkEvents;
  readonly #stopListening: Cancel;
  #unconfirmedWrites = 0;
  #askedToWait = false;
  #released = false;

  constructor(stream: Writable, events: SinkEvents) {
    this.#stream = stream;
    this.#events = events;
    this.#stopListening = onStreamEnd(stream, (error) => {
      if (error || !this.flushed) this.#fail(error ?? codedError('it was closed', 'ERR_STREAM_PREMATURE_CLOSE'));
    });
  }

  get full(): boolean {
    return this.#askedToWait && !this.flushed;
  }

  get flushed(): boolean {
    return this.#released || this.#unconfirmedWrites === 0;
  }

  write(bytes: Uint8Array): void {
    if (this.#released) return;
    this.#unconfirmedWrites += 1;
    try {
      this.#askedToWait = this.#stream.write(Buffer.from(bytes), (error) => this.#confirm(error)) === false;
    } catch (error) {
      this.#fail(error);
    }
  }

  release(): void {
    this.#released = true;
    this.#stopListening();
  }

  #confirm(error: Error | null | undefined): void {
    this.#unconfirmedWrites -= 1;
    if (error) {
      // The 'error' event follows this callback, perhaps after the call has ended, and would crash the caller.
      const stream = this.#stream;
      if (!stream.closed && !stream.listeners('error').includes(ignore)) stream.once('error', ignore);
      this.#fail(error);
    } else if (this.#unconfirmedWrites === 0 && !this.#released) {
      this.#events.onProgress();
    }
  }

  #fail(error: unknown): void {
    if (this.#released) return;
    this.#released = true;
    this.#events.onError(error);
    this.#events.onProgress();
  }
}
