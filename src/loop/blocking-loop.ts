import { beginWait, type Cancel, now, sleep } from '../base/clock.js';
import { type Attempt, type Direction, type Loop, retry } from '../base/waiting.js';
import type { Readiness } from '../host/host.js';
import { host } from '../host/index.js';

interface Timer {
  due: number;
  callback: () => void;
}

interface Watcher extends Readiness {
  attempt: Attempt;
}

/** A worker thread cannot be terminated while it waits in C. */
const LONGEST_WAIT_MS = 100;

/** A small event loop that runs inside one synchronous call. */
export class BlockingLoop implements Loop {
  readonly blocking = true;
  readonly #callbacks: (() => void)[] = [];
  readonly #timers = new Set<Timer>();
  readonly #watchers = new Set<Watcher>();

  soon(callback: () => void): void {
    this.#callbacks.push(callback);
  }

  timer(ms: number, callback: () => void): Cancel {
    const timer = { due: now() + ms, callback };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  watch(fd: number, direction: Direction, attempt: Attempt): Cancel {
    if (host().awaitDescriptors === undefined) return retry(this, attempt);
    const watcher = { fd, direction, attempt };
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  /** Returns once nothing is left to wait for. */
  run(): void {
    while (this.#callbacks.length + this.#timers.size + this.#watchers.size > 0) {
      const soonest = this.#soonestTimer();
      const untilDue = Math.max((soonest?.due ?? Infinity) - now(), 0);
      this.#wait(this.#callbacks.length > 0 ? 0 : Math.min(untilDue, LONGEST_WAIT_MS));
      for (const callback of this.#callbacks.splice(0)) callback();
      if (this.#timers.size > 0) this.#fireTimers();
    }
  }

  #soonestTimer(): Timer | undefined {
    let soonest: Timer | undefined;
    for (const timer of this.#timers) if (soonest === undefined || timer.due < soonest.due) soonest = timer;
    return soonest;
  }

  #fireTimers(): void {
    for (const timer of [...this.#timers].sort((a, b) => a.due - b.due)) {
      if (timer.due <= now() && this.#timers.delete(timer)) timer.callback();
    }
  }

  #wait(ms: number): void {
    const watchers = [...this.#watchers];
    if (watchers.length === 0) {
      sleep(ms);
      return;
    }
    const waited = beginWait(ms);
    const ready = host().awaitDescriptors?.(watchers, ms) ?? [];
    if (ready.length === 0) waited();
    for (const watcher of ready) if (this.#watchers.has(watcher)) watcher.attempt();
  }
}
