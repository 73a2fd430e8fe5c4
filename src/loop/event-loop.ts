import asyncHooks from 'node:async_hooks';
import { beginWait, type Cancel, now, realTimers } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { type Attempt, type Direction, type FocusEvents, type Loop, retry } from '../base/waiting.js';
import type { Readiness } from '../host/host.js';
import { host } from '../host/index.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface Watcher extends Readiness {
  attempt: Attempt;
  /** Set once Node's loop is watching. */
  stop: Cancel | undefined;
}

/** Says what a timer or a socket would, since Node cannot see the host's watchers. */
class LoopResource extends asyncHooks.AsyncResource {
  readonly watchers = new Set<Watcher>();

  hasRef(): boolean {
    return this.watchers.size > 0;
  }
}

/** How many loops are in a `focus`. */
let focusing = 0;

/** Node's event loop. Callbacks run in the async context that made it, so pass-through finds the enclosing capture. */
export class EventLoop implements Loop {
  readonly blocking = false;
  readonly #context = new LoopResource('capture-exec');
  #holdsWatchersBack = false;
  /** What a wait on the spot has caused. That has had its turn of the loop already. */
  #consequences: (() => void)[] | undefined;

  soon(callback: () => void): void {
    if (this.#consequences) this.#consequences.push(callback);
    else realTimers.nextTurn(() => this.#context.runInAsyncScope(callback));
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
    const watcher: Watcher = { fd, direction, attempt, stop: undefined };
    this.#context.watchers.add(watcher);
    if (!this.#holdsWatchersBack) this.#handToNode(watcher);
    return () => {
      if (this.#context.watchers.delete(watcher)) watcher.stop?.();
    };
  }

  /** Waiting on the spot spares a short command Node's watchers and timers. With others about, it would hold them up. */
  focus(ms: number, { onFocused, onExpired }: FocusEvents): Cancel {
    let isOver = false;
    let cancelTimer: Cancel = ignore;
    const end = (): void => {
      if (!isOver) focusing -= 1;
      isOver = true;
      cancelTimer();
    };
    const expire = (): void => {
      end();
      onExpired();
    };
    focusing += 1;
    this.#holdsWatchersBack = true;
    realTimers.nextTurn(() => {
      const canWait = !isOver && focusing === 1 && this.#context.hasRef() && host().awaitDescriptors !== undefined;
      if (canWait) {
        onFocused();
        this.#waitOnTheSpot(ms, () => isOver);
      }
      this.#holdsWatchersBack = false;
      for (const watcher of this.#context.watchers) this.#handToNode(watcher);
      if (isOver) return;
      if (canWait) expire();
      else cancelTimer = this.timer(ms, expire);
    });
    return end;
  }

  #waitOnTheSpot(ms: number, isOver: () => boolean): void {
    const { watchers } = this.#context;
    const due = now() + ms;
    for (let left = ms; left > 0 && watchers.size > 0 && !isOver(); ) {
      const ready = host().awaitDescriptors?.([...watchers], left) ?? [];
      const consequences: (() => void)[] = [];
      this.#consequences = consequences;
      for (const watcher of ready) if (watchers.has(watcher)) watcher.attempt();
      this.#consequences = undefined;
      for (const callback of consequences) callback();
      // A fake clock may stand still.
      const rest = due - now();
      left = rest < left ? rest : 0;
    }
  }

  #handToNode(watcher: Watcher): void {
    const { watchDescriptor } = host();
    // The host calls back outside Node's callback scope, where promises would not run and errors would be lost.
    const onReady = (): void => this.soon(() => this.#context.watchers.has(watcher) && watcher.attempt());
    watcher.stop = watchDescriptor ? watchDescriptor(watcher, onReady) : retry(this, watcher.attempt);
  }
}
