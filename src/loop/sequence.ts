import type { Cancel } from '../base/clock.js';
import { retry, type Timing } from '../base/waiting.js';

export interface Wait {
  until(): boolean;
  /** After this long, the steps go on regardless. */
  limitMs?: number;
}

export type Steps<Result = void> = Generator<Wait, Result>;

/** Runs steps on a loop. It is what `await` would be, if that also worked in a blocking call. */
export class Sequence {
  readonly #loop: Timing;
  #steps: Steps | undefined;
  #wait: Wait | undefined;
  #cancelLimit: Cancel | undefined;
  #hasExpired = false;
  #isAdvancing = false;
  #isScheduled = false;

  constructor(loop: Timing) {
    this.#loop = loop;
  }

  start(steps: Steps): void {
    this.#steps = steps;
    this.#advance();
  }

  /** To be called when anything has changed that a step may be waiting for. */
  wake(): void {
    if (this.#isScheduled || this.#isAdvancing) return;
    this.#isScheduled = true;
    this.#loop.soon(() => {
      this.#isScheduled = false;
      this.#advance();
    });
  }

  /** A step that starts something, and waits for it to call back. */
  *callback<Value>(begin: (onDone: (value: Value) => void) => void): Steps<Value> {
    let done: { value: Value } | undefined;
    begin((value) => {
      done = { value };
      this.wake();
    });
    yield { until: () => done !== undefined };
    return done?.value as Value;
  }

  *nextTurn(): Steps {
    yield* this.callback<void>((onDone) => this.#loop.soon(onDone));
  }

  /** Runs `action`, and goes on after the ticks and microtasks that it leads to, before any timer or I/O. */
  *throughMicrotasks(action: () => void): Steps {
    let isOver = false;
    // Node runs only those between two callbacks of setImmediate.
    this.#loop.soon(action);
    this.#loop.soon(() => {
      isOver = true;
      this.#advance();
    });
    yield { until: () => isOver };
  }

  /** For a condition whose change nobody announces. The steps go on in the very callback that finds it to hold. */
  *poll(until: () => boolean): Steps {
    const stop = retry(this.#loop, () => {
      this.#advance();
      return false;
    });
    yield { until };
    stop();
  }

  #advance(): void {
    this.#isAdvancing = true;
    while (this.#steps && (this.#wait === undefined || this.#isOver(this.#wait))) {
      this.#wait = this.#steps.next().value ?? undefined;
      if (this.#wait === undefined) this.#steps = undefined;
    }
    this.#isAdvancing = false;
  }

  #isOver({ until, limitMs = Infinity }: Wait): boolean {
    if (this.#hasExpired || until()) {
      this.#cancelLimit?.();
      this.#cancelLimit = undefined;
      this.#hasExpired = false;
      return true;
    }
    this.#cancelLimit ??= this.#loop.timer(limitMs, () => {
      this.#hasExpired = true;
      this.wake();
    });
    return false;
  }
}
