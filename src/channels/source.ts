import type { Cancel } from '../base/clock.js';
import type { Descriptor } from '../base/descriptors.js';
import type { Attempt, Loop } from '../base/waiting.js';

export interface SourceEvents {
  /** `bytes` are only valid during the call. */
  onData(bytes: Buffer): void;
  /** It has ended, or no longer owes output. */
  onChange(): void;
  onError(error: unknown): void;
  /** The command's writes may have failed. Reading goes on. */
  onLoss(error: unknown): void;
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

export abstract class DescriptorSource extends Source {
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
