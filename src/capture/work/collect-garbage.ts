import { now } from '../../base/clock.js';
import { realProcess } from '../../base/node.js';

/** After a collection, the next waits this many times as long as it took. */
const PAUSE_FACTOR = 4;

let notBefore = 0;

/** Begins a full garbage collection, and says so. It declines if the last was too recent, or there is no inspector. */
export function collectGarbage(): boolean {
  const began = now();
  if (began < notBefore) return false;
  notBefore = Infinity;
  try {
    // A session within this thread, which opens no port.
    const session = new (realProcess.getBuiltinModule('node:inspector').Session)();
    session.connect();
    session.post('HeapProfiler.collectGarbage', () => {
      notBefore = now() + PAUSE_FACTOR * (now() - began);
      // The inspector is still using the session while it calls back.
      Promise.resolve().then(() => session.disconnect());
    });
    return true;
  } catch {
    return false;
  }
}
