import type { Loop } from '../base/waiting.js';

/** Steps that wait by yielding a condition. */
export type Steps = Generator<() => boolean, void>;

/** Runs steps on a loop. It is what `await` would be, if that also worked in a blocking call. */
export class Sequence {
  readonly #loop: Loop;
  #steps: Steps | undefined;
  #mayGoOn = (): boolean => true;
  #isScheduled = false;

  constructor(loop: Loop) {
    this.#loop = loop;
  }

  start(steps: Steps): void {
    this.#steps = steps;
    this.#advance();
  }

  /** To be called when anything has changed that a step may be waiting for. */
  readonly wake = (): void => {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    this.#loop.soon(() => {
      this.#isScheduled = false;
      this.#advance();
    });
  };

  *until(condition: () => boolean, limitMs = Infinity): Steps {
    if (condition()) return;
    let expired = false;
    const cancel = this.#loop.timer(limitMs, () => {
      expired = true;
      this.wake();
    });
    yield () => expired || condition();
    cancel();
  }

  #advance(): void {
    while (this.#steps && this.#mayGoOn()) {
      const step = this.#steps.next();
      if (step.done) this.#steps = undefined;
      else this.#mayGoOn = step.value;
    }
  }
}
