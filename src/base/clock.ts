import timers from 'node:timers';

/** Fake timers replace `node:timers` too, and keep each original on their clock. */
function real<Name extends 'setTimeout' | 'clearTimeout' | 'setImmediate'>(name: Name): (typeof timers)[Name] {
  const found: (typeof timers)[Name] & { clock?: Record<string, (typeof timers)[Name]> } = timers[name];
  return found.clock?.[`_${name}`] ?? found;
}

export const realSetTimeout: typeof timers.setTimeout = real('setTimeout');
export const realClearTimeout: typeof timers.clearTimeout = real('clearTimeout');
export const realSetImmediate: typeof timers.setImmediate = real('setImmediate');

/** Monotonic milliseconds. Unlike `hrtime` and `performance`, `uptime` is left alone by fake timers. */
export function now(): number {
  return process.uptime() * 1000;
}

const neverNotified = new Int32Array(new SharedArrayBuffer(4));

export function sleep(ms: number): void {
  Atomics.wait(neverNotified, 0, 0, ms);
}
