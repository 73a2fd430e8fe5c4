import { NOTHING } from '../base/bytes.js';
import { host } from '../host/index.js';

const MIB = 1024 * 1024;

/** Up to here the buffer grows by copying. Beyond, it is one large reservation that is never copied again. */
const SMALL = 4 * MIB;
const RESERVATION = 256 * MIB;

export interface Collected {
  head: Buffer;
  /** Empty unless the middle was dropped. */
  tail: Buffer;
  /** The last two bytes before the tail, which show whether that begins a line. */
  beforeTail: Buffer;
  /** How many bytes came in all. */
  total: number;
}

/** Keeps up to `limit` bytes: the first ones or, with `keepTail`, the first and the last half. */
export class Collector {
  readonly #limit: number;
  readonly #tailSize: number;
  #buffer = NOTHING;
  #total = 0;
  #beforeTail = NOTHING;
  readonly #onPassed: ((bytes: Buffer) => void) | undefined;

  /** `onPassed` gets, in order, all that comes before the tail, from the moment that there is too much. */
  constructor(limit: number, keepTail: boolean, onPassed?: (bytes: Buffer) => void) {
    this.#onPassed = onPassed;
    this.#limit = limit;
    this.#tailSize = keepTail ? Math.floor(limit / 2) : 0;
  }

  get overflowed(): boolean {
    return this.#total > this.#limit;
  }

  add(bytes: Buffer): void {
    const fitting = Math.max(Math.min(bytes.length, this.#limit - this.#total), 0);
    if (fitting > 0) {
      this.#makeRoom(this.#total + fitting);
      this.#buffer.set(bytes.subarray(0, fitting), this.#total);
    }
    if (this.#tailSize > 0 && fitting < bytes.length) this.#pass(bytes, fitting);
    // Past the limit, the second half is a ring.
    for (let from = Math.max(fitting, bytes.length - this.#tailSize); from < bytes.length; ) {
      from += bytes.copy(this.#buffer, this.#ringIndex(this.#total + from), from);
    }
    this.#total += bytes.length;
  }

  take(): Collected {
    const total = this.#total;
    const kept = this.#buffer.subarray(0, Math.min(total, this.#limit));
    if (!this.overflowed || this.#tailSize === 0) return { head: kept, tail: NOTHING, beforeTail: NOTHING, total };
    const headSize = this.#limit - this.#tailSize;
    const oldest = this.#ringIndex(total);
    const tail = Buffer.concat([kept.subarray(oldest), kept.subarray(headSize, oldest)]);
    return { head: kept.subarray(0, headSize), tail, beforeTail: this.#beforeTail, total };
  }

  /** The position from which `slice` can give all that has come; `Infinity` once new bytes are no longer kept. */
  get intactFrom(): number {
    if (!this.overflowed) return 0;
    return this.#tailSize > 0 ? this.#total - this.#tailSize : Infinity;
  }

  /** Bytes by their position in the stream. Valid until the next `add`. */
  slice(from: number, to: number): Buffer {
    if (to <= this.#limit) return this.#buffer.subarray(from, to);
    const start = from < this.#limit ? from : this.#ringIndex(from);
    const first = this.#buffer.subarray(start, Math.min(start + to - from, this.#limit));
    return first.length === to - from ? first : Buffer.concat([first, this.slice(from + first.length, to)]);
  }

  #pass(bytes: Buffer, fitting: number): void {
    const onPassed = (passed: Buffer): void => {
      this.#beforeTail = Buffer.concat([this.#beforeTail, passed.subarray(-2)]).subarray(-2);
      this.#onPassed?.(passed);
    };
    const stored = this.#total + fitting;
    const tailFrom = this.#total + bytes.length - this.#tailSize;
    const from = this.overflowed ? stored - this.#tailSize : 0;
    const to = Math.min(tailFrom, stored);
    // A slice across the ring's end is a copy, so ask for no more than is needed.
    onPassed(this.slice(this.#onPassed ? from : Math.max(from, to - 2), to));
    if (tailFrom > stored) onPassed(bytes.subarray(fitting, tailFrom - this.#total));
  }

  #ringIndex(position: number): number {
    return this.#limit - this.#tailSize + ((position - this.#limit) % this.#tailSize);
  }

  #makeRoom(needed: number): void {
    const { length } = this.#buffer;
    if (needed <= length) return;
    const size = Math.min(Math.max(needed, length * 4), this.#limit);
    const larger = size <= SMALL ? Buffer.allocUnsafe(size) : this.#reserve(size);
    larger.set(this.#buffer.subarray(0, this.#total));
    this.#buffer = larger;
  }

  #reserve(size: number): Buffer {
    try {
      return reserveBuffer(Math.min(Math.max(size, RESERVATION), this.#limit));
    } catch {
      // Address space may be limited (ulimit -v).
      return reserveBuffer(size);
    }
  }
}

/** Address space that costs memory only as it is written to. */
function reserveBuffer(size: number): Buffer {
  const reserved = Buffer.allocUnsafeSlow(size);
  host().expectFilling?.(reserved);
  return reserved;
}
