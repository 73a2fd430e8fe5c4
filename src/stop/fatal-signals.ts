import { ignore } from '../base/errors.js';
import { hostProcess } from '../base/packages.js';
import type { Cancel, Loop } from '../base/waiting.js';
import { type Override, saveDisposition, trapSignal } from '../host/linux/dispositions.js';
import { findLibc, type Libc } from '../host/posix/libc.js';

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
    const libc = libcForSignals();
    for (const signal of FATAL_SIGNALS) {
      if (libc && !this.#originals.has(signal) && hostProcess.listenerCount(signal) === 0) {
        this.#originals.set(signal, saveDisposition(libc, signal));
      }
      // First in line, so as to count a `once` listener before it removes itself.
      hostProcess.prependListener(signal, this.#listener);
    }
  }

  /**
   * Node drops a signal that it has caught but not yet delivered when the last listener goes. This stops the catching,
   * so that one more turn of the loop delivers all there is.
   */
  suspend(): void {
    for (const [signal, useOriginal] of this.#listening ? this.#originals : []) {
      if (hostProcess.listenerCount(signal) === 1 && !this.#suspended.has(signal))
        this.#suspended.set(signal, useOriginal());
    }
  }

  resume(): void {
    for (const [signal, override] of this.#suspended) if (hostProcess.listenerCount(signal) > 0) override.restore();
    this.#suspended.clear();
  }

  stop(): void {
    if (!this.#listening) return;
    this.#listening = false;
    for (const signal of FATAL_SIGNALS) {
      hostProcess.off(signal, this.#listener);
      if (hostProcess.listenerCount(signal) === 0) this.#originals.get(signal)?.();
    }
    this.resume();
  }
}

/** The same for a blocking call, during which listeners cannot run. Without libc, the caller dies at once and alone. */
export function trapFatalSignals(loop: Loop, onFatal: OnFatal): Cancel {
  const libc = libcForSignals();
  if (libc === undefined) return ignore;
  const traps = FATAL_SIGNALS.filter(isFatal).map((signal) => ({ signal, trap: trapSignal(libc, signal) }));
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
  const signalExit3: Counter = Reflect.get(hostProcess, '__signal_exit_emitter__');
  const others = hostProcess.listeners(signal).filter((listener) => !(PASSIVE in listener));
  return others.length <= (signalExit4?.count ?? 0) + (signalExit3?.count ?? 0);
}

/** Signals are the main thread's business. Node disables `abort` in the others; asking `worker_threads` is slow. */
function libcForSignals(): Libc | undefined {
  return 'disabled' in hostProcess.abort ? undefined : findLibc();
}
