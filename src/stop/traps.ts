import type { Cancel } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { realProcess } from '../base/node.js';
import type { Loop } from '../base/waiting.js';
import type { Trap } from '../host/host.js';
import { FATAL_SIGNALS, isFatal, type OnFatal, ownDispositions } from './fatal-signals.js';

const CHECK_MS = 25;
const LISTENER_EVENTS = ['newListener', 'removeListener'];

/** Shared by blocking calls that nest. */
const traps = new Map<NodeJS.Signals, Trap>();
let users = 0;
let caught: NodeJS.Signals | undefined;

/**
 * Hears fatal signals during a blocking call, when listeners cannot run. The watcher alone would not do: process 1 does
 * not die of them, and a command's last words would miss its tee. Without libc, the watcher is all there is.
 */
export function trapFatalSignals(loop: Loop, onFatal: OnFatal): Cancel {
  const dispositions = ownDispositions();
  if (dispositions === undefined) return ignore;
  const report = (): void => {
    const signal = caught;
    caught = undefined;
    if (signal === undefined) return;
    for (const each of FATAL_SIGNALS) disarm(each);
    onFatal(signal);
  };
  const check = (): void => {
    stopChecking = loop.timer(CHECK_MS, check);
    for (const signal of FATAL_SIGNALS) {
      if (traps.get(signal)?.hasCaught()) disarm(signal);
      else if (!traps.has(signal) && isFatal(signal)) traps.set(signal, dispositions.trap(signal));
    }
    report();
  };
  let stopChecking: Cancel = ignore;
  // Node changes a disposition when a listener comes or goes, as one may in `onLine`. Step aside just before.
  if (users++ === 0)
    for (const event of LISTENER_EVENTS) (realProcess as NodeJS.EventEmitter).prependListener(event, disarm);
  check();
  return () => {
    stopChecking();
    if (--users > 0) return;
    for (const event of LISTENER_EVENTS) realProcess.off(event, disarm);
    for (const signal of FATAL_SIGNALS) disarm(signal);
    report();
  };
}

function disarm(signal: NodeJS.Signals): void {
  if (traps.get(signal)?.remove()) caught ??= signal;
  traps.delete(signal);
}
