import { beginWait, type Cancel, now, realTimers } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { asyncHooks } from '../base/node.js';
import { type Attempt, type Direction, type Loop, retry } from '../base/waiting.js';
import { host } from '../host/index.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Node cannot see the host's watchers. This shows them to async hooks as a handle that keeps the process alive. */
class LoopResource extends asyncHooks.AsyncResource {
  watchers = 0;

  hasRef(): boolean {
    return this.watchers > 0;
  }
}

/** Node's event loop. Callbacks run in the async context that made it, so pass-through finds the enclosing capture. */
export class EventLoop implements Loop {
  readonly blocking = false;
  readonly #context = new LoopResource('capture-exec');

  soon(callback: () => void): void {
    realTimers.nextTurn(() => this.#context.runInAsyncScope(callback));
  }

  timer(ms: number, callback: () => void): Cancel {
    if (ms === Infinity) return ignore;
    const due = now() + ms;
    let cancelTimeout: Cancel = ignore;
    let cancelled = false;
    const fire = (): void => {
      if (!cancelled) callback();
    };
    const check = (): void => {
      if (cancelled) return;
      const remaining = due - now();
      const waited = beginWait(Math.min(remaining, LONGEST_TIMER_MS));
      const after = (next: () => void) => (): void => {
        waited();
        next();
      };
      if (remaining > 0.1)
        cancelTimeout = realTimers.after(Math.min(Math.ceil(remaining), LONGEST_TIMER_MS), after(check));
      // Two turns: what the first one's poll finds is handled before the second ends.
      else this.soon(() => this.soon(after(fire)));
    };
    check();
    return () => {
      cancelled = true;
      cancelTimeout();
    };
  }

  watch(fd: number, direction: Direction, attempt: Attempt): Cancel {
    let isWatching = true;
    // koffi calls back outside Node's callback scope, where promises would not run and errors would be lost.
    const attemptIfWatching = (): void => {
      if (isWatching) attempt();
    };
    const stop = host().watchDescriptor?.({ fd, direction }, () => this.soon(attemptIfWatching));
    if (stop === undefined) return retry(this, attempt);
    this.#context.watchers += 1;
    return () => {
      if (!isWatching) return;
      isWatching = false;
      this.#context.watchers -= 1;
      stop();
    };
  }
}
