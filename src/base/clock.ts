import { ignore } from './errors.js';
import { PASSIVE } from './listeners.js';
import { realProcess, timers, util } from './node.js';

export type Cancel = () => void;

const { uptime } = realProcess;

/** What has been waited out while the clock stood still. */
let unseenMs = 0;

/** Monotonic milliseconds. Unlike `hrtime` and `performance`, `uptime` is left alone by most fake timers. */
export function now(): number {
  return uptime() * 1000 + unseenMs;
}

/** Bun's fake timers stop every clock. Returns what to call once `ms` have really passed, which then counts them. */
export function beginWait(ms: number): () => void {
  const began = uptime();
  const unseenBefore = unseenMs;
  return () => {
    if (uptime() === began) unseenMs = Math.max(unseenMs, unseenBefore + ms);
  };
}

const neverNotified = new Int32Array(new SharedArrayBuffer(4));

export function sleep(ms: number): void {
  const waited = beginWait(ms);
  Atomics.wait(neverNotified, 0, 0, ms);
  waited();
}

/** Node's own class. A DOM emulation replaces the global with one whose signals Node refuses. */
export function nodeAbortController(): typeof AbortController {
  return (
    (util.transferableAbortController?.().constructor as typeof AbortController | undefined) ??
    globalThis.AbortController
  );
}

interface Timers {
  /** With `keepsAlive` false, the process may end before it fires. */
  after(ms: number, callback: () => void, keepsAlive?: boolean): Cancel;
  nextTurn(callback: () => void): void;
}

const plainTimers: Timers = {
  after(ms, callback, keepsAlive = true) {
    const timeout = timers.setTimeout(callback, ms);
    if (!keepsAlive) Object.assign(timeout.unref(), { [PASSIVE]: true });
    return () => timers.clearTimeout(timeout);
  },
  nextTurn: (callback) => timers.setImmediate(callback),
};

/** Slower, but fake timers do not reach the methods of the scheduler's class. */
function schedulerTimers(): Timers {
  const { scheduler } = realProcess.getBuiltinModule('node:timers/promises');
  const methods = Object.getPrototypeOf(scheduler);
  return {
    after(ms, callback, keepsAlive = true) {
      const controller = new (nodeAbortController())();
      const { signal } = controller;
      methods.wait.call(scheduler, ms, { signal, ref: keepsAlive }).then(() => {
        if (!signal.aborted) callback();
      }, ignore);
      return () => controller.abort();
    },
    nextTurn: (callback) => methods.yield.call(scheduler).then(callback),
  };
}

const wereFakedAtImport = [timers.setTimeout, timers.clearTimeout, timers.setImmediate].some(
  (timer) => !/^(?:set|clear)(?:Timeout|Immediate)$/.test(timer.name) || 'clock' in timer || 'mock' in timer,
);

/** Timers that run whatever a test has faked. */
export const realTimers: Timers = wereFakedAtImport ? schedulerTimers() : plainTimers;
