import type { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import { ignore, isThenable } from '../base/errors.js';
import { util } from '../base/node.js';
import type { Loop } from '../base/waiting.js';
import type { Inlet } from '../channels/channel.js';
import type { Sink } from '../channels/sinks.js';
import { asLackOfRoom } from '../host/temp-file.js';
import type { Input } from '../options/plan-exec.js';
import { hasMethod, isBytes } from '../options/shapes.js';

const PIECE_SIZE = 256 * 1024;

/** A source that never has to wait must still let timers and output have their turn. */
const STEPS_PER_TURN = 64;

/** Writes `input` to a command, no faster than it reads. */
export class InputFeeder {
  readonly #loop: Loop;
  readonly #channel: Inlet;
  readonly #sink: Sink;
  readonly #input: Input;
  readonly #onFailure: (error: unknown) => void;
  #chunks: Iterator<unknown> | AsyncIterator<unknown> | undefined;
  #unsent: Uint8Array = new Uint8Array();
  #halfCharacter = '';
  #state: 'ready' | 'waiting' | 'exhausted' | 'stopped' = 'ready';
  #steps = 0;

  /** After `onFailure` the channel stays open, so that the command cannot take half its input for all of it. */
  constructor(input: Input, channel: Inlet, loop: Loop, onFailure: (error: unknown) => void) {
    this.#input = input;
    this.#channel = channel;
    this.#loop = loop;
    this.#onFailure = onFailure;
    // Unless the channel is a temp file, a write fails only for a command that has stopped reading, which is its right.
    const onError = (error: unknown): void => {
      const lack = asLackOfRoom(error);
      if (lack) this.#fail(lack);
      else this.close();
    };
    this.#sink = channel.open({ onProgress: () => loop.soon(() => this.feed()), onError });
  }

  feed(): void {
    try {
      while (this.#state === 'ready' && !this.#sink.full) this.#step();
      if (this.#state === 'exhausted' && this.#sink.flushed) this.close();
    } catch (error) {
      this.#fail(error);
    }
  }

  close(): void {
    const chunks = this.#state === 'exhausted' ? undefined : this.#chunks;
    this.#chunks = undefined;
    this.#state = 'stopped';
    this.#sink.release();
    this.#channel.close();
    // Lets a generator run its `finally`. A stream waits for `destroyInput`, as it may be a tee too.
    if (chunks && !isReadable(this.#input)) (async () => chunks.return?.())().catch(ignore);
  }

  #step(): void {
    this.#steps += 1;
    if (this.#steps % STEPS_PER_TURN === 0) {
      this.#state = 'waiting';
      this.#loop.soon(() => this.#resume(ignore));
    } else if (this.#unsent.length > 0) {
      this.#sink.write(this.#unsent.subarray(0, PIECE_SIZE));
      this.#unsent = this.#unsent.subarray(PIECE_SIZE);
    } else {
      this.#pull();
    }
  }

  #pull(): void {
    this.#chunks ??= iterate(this.#input, this.#loop);
    const next = this.#chunks.next();
    if (!isThenable(next)) {
      this.#accept(next);
      return;
    }
    this.#state = 'waiting';
    (next as Promise<IteratorResult<unknown>>)
      .then((step) => this.#resume(() => this.#accept(step)))
      .catch((error: unknown) => this.#fail(error));
  }

  #resume(first: () => void): void {
    if (this.#state !== 'waiting') return;
    this.#state = 'ready';
    first();
    this.feed();
  }

  #accept({ done, value }: IteratorResult<unknown>): void {
    const held = this.#halfCharacter;
    this.#halfCharacter = '';
    if (done) {
      this.#state = 'exhausted';
      if (held !== '') this.#sink.write(Buffer.from(held));
    } else if (typeof value === 'string') {
      // A string may have been cut between the halves of a surrogate pair.
      const text = held + value;
      if (/[\ud800-\udbff]/.test(text.slice(-1))) this.#halfCharacter = text.slice(-1);
      this.#unsent = Buffer.from(text.slice(0, text.length - this.#halfCharacter.length));
    } else {
      this.#unsent = held === '' ? toBytes(value) : Buffer.concat([Buffer.from(held), toBytes(value)]);
    }
  }

  #fail(error: unknown): void {
    if (this.#state === 'stopped') return;
    this.#state = 'stopped';
    this.#onFailure(error);
  }
}

export function destroyInput(input: Input): void {
  if (isReadable(input) && !input.destroyed) input.on('error', ignore).destroy();
  // One that was never read, as when the command did not start.
  if (isWebStream(input) && !input.locked) input.cancel().catch(ignore);
}

function isReadable(input: Input): input is Readable {
  return hasMethod(input, 'destroy') && hasMethod(input, 'on');
}

function isWebStream(input: Input): input is ReadableStream {
  return hasMethod(input, 'getReader') && hasMethod(input, 'cancel');
}

/** The stream's own iterator would not cancel it until a read that is waiting had been answered. */
function iterateWebStream(stream: ReadableStream): AsyncIterator<unknown> {
  const reader = stream.getReader();
  return {
    async next(): Promise<IteratorResult<unknown>> {
      const step = await reader.read();
      if (step.done) reader.releaseLock();
      return step as IteratorResult<unknown>;
    },
    async return(): Promise<IteratorResult<unknown>> {
      const cancelled = reader.cancel();
      reader.releaseLock();
      return { done: true, value: await cancelled };
    },
  };
}

function iterate(input: Input, loop: Loop): Iterator<unknown> | AsyncIterator<unknown> {
  if (typeof input === 'string' || isBytes(input)) return [input].values();
  if (isWebStream(input)) return iterateWebStream(input);
  if (!loop.blocking && Symbol.asyncIterator in input) return input[Symbol.asyncIterator]();
  return (input as Iterable<unknown>)[Symbol.iterator]();
}

function toBytes(chunk: unknown): Uint8Array {
  if (isBytes(chunk)) return chunk;
  throw new TypeError(
    `it gave ${typeof chunk === 'object' ? 'an object' : util.inspect(chunk)}, not a string or bytes`,
  );
}
