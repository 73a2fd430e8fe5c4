import { type Cancel, now } from './clock.js';

export type Direction = 'read' | 'write';

/** Tries some I/O without blocking, and says whether it got anywhere. */
export type Attempt = () => boolean;

/** All the waiting that a run does. Async and sync calls run the same code, on different loops. */
export interface Loop {
  /** Whether Node's own event loop stands still meanwhile, so that streams and promises cannot make progress. */
  readonly blocking: boolean;
  soon(callback: () => void): void;
  /** Fires after I/O that is already waiting, so that a stalled caller does not make a prompt command look late. */
  timer(ms: number, callback: () => void): Cancel;
  /** Repeats `attempt` whenever `fd` may be ready. Cancel before closing `fd`. */
  watch(fd: number, direction: Direction, attempt: Attempt): Cancel;
}

/** What is enough for work that waits for no descriptor. */
export type Timing = Omit<Loop, 'watch'>;

const SLOWEST_RETRY_MS = 20;

/** Waits for what the system cannot signal: eagerly while things happen, ever less often while they do not. */
export function retry(loop: Timing, attempt: Attempt): Cancel {
  let lastProgress = now();
  let cancelled = false;
  const tick = (): void => {
    if (attempt()) lastProgress = now();
    if (cancelled) return;
    const quietMs = now() - lastProgress;
    cancelTimer = loop.timer(quietMs < 0.3 ? 0.02 : Math.min(Math.max(quietMs / 4, 1), SLOWEST_RETRY_MS), tick);
  };
  let cancelTimer = loop.timer(0, tick);
  return () => {
    cancelled = true;
    cancelTimer();
  };
}

/** Resolves once `condition` holds, which is asked at once and then as by `retry`. */
export function pollUntil(loop: Timing, condition: () => boolean): Promise<void> {
  if (condition()) return Promise.resolve();
  return new Promise((resolve) => {
    const stop = retry(loop, () => {
      if (!condition()) return false;
      stop();
      resolve();
      return true;
    });
  });
}

const SLICE_MS = 8;

/** Runs long work a slice at a time, so that the loop is never held up. It may be interrupted wherever it yields. */
export function inSlices(loop: Timing, work: Iterator<unknown>): void {
  for (const until = now() + SLICE_MS; !work.next().done; ) {
    if (now() >= until) {
      loop.soon(() => inSlices(loop, work));
      return;
    }
  }
}
