import type { Cancel } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { isMainThread, realProcess } from '../base/realm.js';
import type { Loop } from '../base/waiting.js';
import type { Dispositions, Override } from '../host/host.js';
import { host } from '../host/index.js';

type OnFatal = (signal: NodeJS.Signals) => void;

const FATAL_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const TRAP_CHECK_MS = 25;

/** Marks the listeners of every copy of this library, none of which keeps the caller alive. */
const PASSIVE = Symbol.for('capture-exec.passive-listener');

/** Hears the signals that would kill the caller, and leaves no trace afterwards. */
export class FatalSignalListener {
  readonly #listener: OnFatal;
  /** Node's own handlers, which reset the terminal. It does not put them back when the last listener goes. */
  readonly #originals = new Map<NodeJS.Signals, () => Override>();
  readonly #suspended = new Map<NodeJS.Signals, Override>();
  #listening = false;

  constructor(onFatal: OnFatal) {
    const listener: OnFatal = (signal) => isFatal(signal) && onFatal(signal);
    this.#listener = Object.assign(listener, { [PASSIVE]: true });
  }

  start(): void {
    if (this.#listening) return;
    this.#listening = true;
    const dispositions = ownDispositions();
    for (const signal of FATAL_SIGNALS) {
      if (dispositions && !this.#originals.has(signal) && realProcess.listenerCount(signal) === 0) {
        this.#originals.set(signal, dispositions.save(signal));
      }
      // First in line, so as to count a `once` listener before it removes itself.
      realProcess.prependListener(signal, this.#listener);
    }
  }

  /**
   * Node drops a signal that it has caught but not yet delivered when the last listener goes. This stops the catching,
   * so that one more turn of the loop delivers all there is.
   */
  suspend(): void {
    for (const [signal, useOriginal] of this.#listening ? this.#originals : []) {
      if (realProcess.listenerCount(signal) === 1 && !this.#suspended.has(signal))
        this.#suspended.set(signal, useOriginal());
    }
  }

  resume(): void {
    for (const [signal, override] of this.#suspended) if (realProcess.listenerCount(signal) > 0) override.restore();
    this.#suspended.clear();
  }

  stop(): void {
    if (!this.#listening) return;
    this.#listening = false;
    for (const signal of FATAL_SIGNALS) {
      realProcess.off(signal, this.#listener);
      if (realProcess.listenerCount(signal) === 0) this.#originals.get(signal)?.();
    }
    this.resume();
  }
}

/** The same for a blocking call, during which listeners cannot run. Without libc, the caller dies at once and alone. */
export function trapFatalSignals(loop: Loop, onFatal: OnFatal): Cancel {
  const dispositions = ownDispositions();
  if (dispositions === undefined) return ignore;
  const traps = FATAL_SIGNALS.filter(isFatal).map((signal) => ({ signal, trap: dispositions.trap(signal) }));
  const disarm = (): void => {
    stopChecking();
    const [caught] = traps.splice(0).filter(({ trap }) => trap.restore());
    if (caught !== undefined) onFatal(caught.signal);
  };
  const check = (): void => {
    if (traps.some(({ trap }) => trap.isDefault())) disarm();
    else stopChecking = loop.timer(TRAP_CHECK_MS, check);
  };
  let stopChecking = loop.timer(TRAP_CHECK_MS, check);
  return disarm;
}

/** Whether the caller has no handler of its own. signal-exit, like us, only listens in order to die afterwards. */
function isFatal(signal: NodeJS.Signals): boolean {
  type Counter = { count?: number } | undefined;
  const signalExit4: Counter = Reflect.get(globalThis, Symbol.for('signal-exit emitter'));
  const signalExit3: Counter = Reflect.get(realProcess, '__signal_exit_emitter__');
  const others = realProcess.listeners(signal).filter((listener) => !(PASSIVE in listener));
  return others.length <= (signalExit4?.count ?? 0) + (signalExit3?.count ?? 0);
}

/** Signals are the main thread's business. */
function ownDispositions(): Dispositions | undefined {
  return isMainThread ? host().dispositions : undefined;
}
