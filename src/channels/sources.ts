import fs from 'node:fs';
import type { Readable } from 'node:stream';
import type { Descriptor } from '../base/descriptors.js';
import { type Attempt, type Cancel, type Loop, retry } from '../base/waiting.js';
import { PIPE_CAPACITY_LIMIT, type TempFile } from '../host/host.js';
import { host } from '../host/index.js';

export interface SourceEvents {
  /** `bytes` are only valid during the call. */
  onData(bytes: Buffer): void;
  /** It has ended, or no longer owes output. */
  onChange(): void;
  onError(error: unknown): void;
}

/** Our end of a channel that a command writes to. It starts paused. */
export abstract class Source {
  ended = false;
  /** Some of what the command wrote before it exited has not been delivered yet. */
  owesOutput = false;
  protected readonly events: SourceEvents;

  constructor(events: SourceEvents) {
    this.events = events;
  }

  abstract setFlowing(flowing: boolean): void;
  /** Delivers what the channel holds right now, even while paused. A writer that keeps going cannot prolong it. */
  abstract sweep(): void;

  /** From now on only descendants can write. */
  commandExited(): void {
    this.sweep();
  }

  close(): void {
    this.ended = true;
    this.owesOutput = false;
  }

  protected end(error?: unknown): void {
    if (this.ended) return;
    this.close();
    if (error !== undefined) this.events.onError(error);
    this.events.onChange();
  }
}

const READ_SIZE = 256 * 1024;
let idleScratch: Buffer | undefined;

/** Lends one buffer to all reads. A callback that starts another read meanwhile gets its own. */
export function withScratch<Result>(use: (scratch: Buffer) => Result): Result {
  const scratch = idleScratch ?? Buffer.allocUnsafeSlow(READ_SIZE);
  idleScratch = undefined;
  const result = use(scratch);
  idleScratch = scratch;
  return result;
}

abstract class DescriptorSource extends Source {
  protected readonly descriptor: Descriptor;
  protected readonly loop: Loop;
  #stopWatching: Cancel | undefined;

  constructor(descriptor: Descriptor, loop: Loop, events: SourceEvents) {
    super(events);
    this.descriptor = descriptor;
    this.loop = loop;
  }

  /** The count, 0 at the end, or `undefined` if there is nothing for now. */
  protected abstract read(into: Buffer): number | undefined;
  protected abstract watch(attempt: Attempt): Cancel;

  setFlowing(flowing: boolean): void {
    if (flowing && !this.ended) {
      this.#stopWatching ??= this.watch(() => this.deliver(1) > 0);
    } else {
      this.#stopWatching?.();
      this.#stopWatching = undefined;
    }
  }

  override close(): void {
    super.close();
    this.setFlowing(false);
    this.descriptor.close();
  }

  /** Reads until it has at least `wanted` bytes or would have to wait, and returns how many it got. */
  protected deliver(wanted: number): number {
    return withScratch((scratch) => {
      let total = 0;
      while (total < wanted && !this.ended) {
        const count = this.#readOrEnd(scratch);
        if (!count) break;
        total += count;
        this.events.onData(scratch.subarray(0, count));
      }
      return total;
    });
  }

  #readOrEnd(scratch: Buffer): number | undefined {
    try {
      const count = this.read(scratch);
      if (count === 0) this.end();
      return count;
    } catch (error) {
      this.end(error);
      return 0;
    }
  }
}

export class PipeSource extends DescriptorSource {
  sweep(): void {
    this.deliver(PIPE_CAPACITY_LIMIT + 1);
  }

  protected read(into: Buffer): number | undefined {
    return host().readPipe(this.descriptor.fd, into);
  }

  protected watch(attempt: Attempt): Cancel {
    return this.loop.watch(this.descriptor.fd, 'read', attempt);
  }
}

/** Follows a temp file as it grows. */
export class FileSource extends DescriptorSource {
  readonly #file: TempFile;
  #position = 0;
  #sizeAtExit: number | undefined;

  constructor(file: TempFile, loop: Loop, events: SourceEvents) {
    super(file.read, loop, events);
    this.#file = file;
  }

  sweep(): void {
    if (!this.ended) this.deliver(Math.max(this.#size() - this.#position, 0) + 1);
  }

  /** A file may hold far more than memory should, so it is read at its destinations' pace. */
  override commandExited(): void {
    if (this.ended) return;
    this.#sizeAtExit = this.#size();
    this.owesOutput = true;
    this.deliver(1);
  }

  protected read(into: Buffer): number | undefined {
    // Asked before the read, so that nothing can be written between an empty read and the answer.
    const writersGone = this.#sizeAtExit !== undefined && !this.#file.hasWriters();
    // A child that reopens /dev/stdout empties the file.
    if (this.#size() < this.#position) this.#position = 0;
    const count = fs.readSync(this.descriptor.fd, into, 0, into.length, this.#position);
    if (this.owesOutput && (count === 0 || this.#position >= (this.#sizeAtExit ?? 0))) {
      this.owesOutput = false;
      this.events.onChange();
    }
    this.#position += count;
    return count > 0 || writersGone ? count : undefined;
  }

  protected watch(attempt: Attempt): Cancel {
    return retry(this.loop, attempt);
  }

  #size(): number {
    return fs.fstatSync(this.descriptor.fd).size;
  }
}

/** One of Node's own pipes, where there are no real ones. */
export class StreamSource extends Source {
  readonly #stream: Readable;
  #flowing = false;
  #sweepBudget = 0;

  constructor(stream: Readable, events: SourceEvents) {
    super(events);
    this.#stream = stream;
    stream.on('data', (bytes: Buffer) => {
      if (this.ended) return;
      this.#sweepBudget -= bytes.length;
      events.onData(bytes);
      this.setFlowing(this.#flowing);
    });
    stream.on('end', () => this.end()).on('error', (error) => this.end(error));
  }

  setFlowing(flowing: boolean): void {
    this.#flowing = flowing;
    if (flowing || this.#sweepBudget > 0) this.#stream.resume();
    else this.#stream.pause();
  }

  /** A stream cannot be read on the spot: this lets it flow, and the next turn of the loop delivers. */
  sweep(): void {
    this.#sweepBudget = PIPE_CAPACITY_LIMIT;
    this.#stream.resume();
  }

  override close(): void {
    super.close();
    this.#stream.destroy();
  }
}
