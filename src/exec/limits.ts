import { type Cancel, now } from '../base/clock.js';
import { ignore, messageOf } from '../base/errors.js';
import { sharedListener } from '../base/listeners.js';
import type { Loop } from '../base/waiting.js';
import type { ExecPlan } from '../options/plan-exec.js';
import type { Cause } from '../result/cause.js';

const LONGEST_IDLE_STEP_MS = 1000;

interface Activity {
  readonly idleMs: number;
}

const onAbort = sharedListener<AbortSignal, unknown>((signal, notify) => {
  signal.addEventListener('abort', notify);
  return () => signal.removeEventListener('abort', notify);
});

export function abortedBy({ reason }: AbortSignal): Cause {
  const hasOwnReason = reason !== undefined && (reason as Error | null)?.name !== 'AbortError';
  return { kind: 'aborted', description: `was aborted${hasOwnReason ? ` (${messageOf(reason)})` : ''}`, error: reason };
}

/** Watches `timeout`, `idleTimeout` and `signal`. */
export function watchLimits(plan: ExecPlan, loop: Loop, activity: Activity, interrupt: (cause: Cause) => void): Cancel {
  const { timeout, idleTimeout, signal } = plan;
  const cancelTimeout = loop.timer(timeout, () => {
    interrupt({ kind: 'timeout', description: `timed out (timeout: ${timeout} ms)` });
  });
  const cancelIdle = watchIdleness(idleTimeout, loop, activity, () => {
    interrupt({ kind: 'idle-timeout', description: `printed nothing for too long (idleTimeout: ${idleTimeout} ms)` });
  });
  const stopListening = signal ? onAbort(signal, () => interrupt(abortedBy(signal))) : ignore;
  return () => {
    cancelTimeout();
    cancelIdle();
    stopListening();
  };
}

/** Counts in steps, and a step that took far too long counts as two: after Ctrl-Z, the command was suspended too. */
function watchIdleness(limit: number, loop: Loop, activity: Activity, onIdle: () => void): Cancel {
  if (limit === Infinity) return ignore;
  const step = Math.min(limit / 8, LONGEST_IDLE_STEP_MS);
  let counted = 0;
  let lastLook = now();
  const look = (): void => {
    counted = Math.min(counted + Math.min(now() - lastLook, 2 * step), activity.idleMs);
    lastLook = now();
    if (counted >= limit) onIdle();
    else cancel = loop.timer(Math.min(step, limit - counted), look);
  };
  let cancel = loop.timer(step, look);
  return () => cancel();
}
