import type { Cancel } from '../base/clock.js';
import { ignore, messageOf } from '../base/errors.js';
import { sharedListener } from '../base/shared-listener.js';
import type { Loop } from '../base/waiting.js';
import type { ExecPlan } from '../options/plan-exec.js';
import type { Cause } from '../result/cause.js';

const onAbort = sharedListener<AbortSignal, unknown>((signal, notify) => {
  signal.addEventListener('abort', notify);
  return () => signal.removeEventListener('abort', notify);
});

export function abortedBy({ reason }: AbortSignal): Cause {
  const hasOwnReason = reason !== undefined && (reason as Error | null)?.name !== 'AbortError';
  return { kind: 'aborted', description: `was aborted${hasOwnReason ? ` (${messageOf(reason)})` : ''}` };
}

/** Watches `timeout`, `idleTimeout` and `signal`. */
export function watchLimits(
  plan: ExecPlan,
  loop: Loop,
  idleMs: () => number,
  interrupt: (cause: Cause) => void,
): Cancel {
  const { timeout, idleTimeout, signal } = plan;
  const cancelTimeout = loop.timer(timeout, () => {
    interrupt({ kind: 'timeout', description: `timed out (timeout: ${timeout} ms)` });
  });
  const checkIdle = (): void => {
    const remaining = idleTimeout - idleMs();
    if (remaining > 0) cancelIdle = loop.timer(remaining, checkIdle);
    else
      interrupt({ kind: 'idle-timeout', description: `printed nothing for too long (idleTimeout: ${idleTimeout} ms)` });
  };
  let cancelIdle = loop.timer(idleTimeout, checkIdle);
  const stopListening = signal ? onAbort(signal, () => interrupt(abortedBy(signal))) : ignore;
  return () => {
    cancelTimeout();
    cancelIdle();
    stopListening();
  };
}
