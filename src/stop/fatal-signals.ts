import { PASSIVE } from '../base/listeners.js';
import { isDeno, isMainThread, realProcess } from '../base/node.js';
import type { Dispositions } from '../host/host.js';
import { host } from '../host/index.js';
import { signalExitEmitters } from './signal-exit.js';

export type OnFatal = (signal: NodeJS.Signals) => void;

export const FATAL_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Hears the signals that would kill the caller, and leaves no trace afterwards. */
export class FatalSignalListener {
  readonly #listener: (signal: NodeJS.Signals, number?: unknown) => void;
  /**
   * Node's own handlers, which reset the terminal. It does not put them back when the last listener goes. They are noted
   * afresh each time that we begin to listen, so that none can go stale.
   */
  readonly #originals = new Map<NodeJS.Signals, () => void>();
  /** How to put back libuv's handlers, after `standAside`. */
  readonly #libuvs: (() => void)[] = [];
  #isListening = false;

  constructor(onFatal: OnFatal) {
    // A real signal comes with its number, or under Deno with its name alone. What `process.emit` sends would have killed nobody.
    const listener = (signal: NodeJS.Signals, number: unknown): void => {
      const isReal = typeof number === 'number' || (isDeno && signal !== undefined);
      if (isReal && isFatal(signal)) onFatal(signal);
    };
    this.#listener = Object.assign(listener, { [PASSIVE]: true });
  }

  start(): void {
    this.#stepBackIn();
    if (this.#isListening) return;
    this.#isListening = true;
    const dispositions = ownDispositions();
    for (const signal of FATAL_SIGNALS) {
      if (dispositions && realProcess.listenerCount(signal) === 0)
        this.#originals.set(signal, dispositions.save(signal));
      // First in line, so as to count a `once` listener before it removes itself.
      realProcess.prependListener(signal, this.#listener);
    }
  }

  /**
   * To be called a turn before `stop`, since Node drops a signal that it has caught when the last listener goes. One
   * that is caught already comes in that turn, and a later one now has its usual effect.
   */
  standAside(): void {
    const dispositions = ownDispositions();
    if (dispositions === undefined || this.#libuvs.length > 0) return;
    for (const [signal, restore] of this.#originals) {
      if (realProcess.listenerCount(signal) > 1) continue;
      this.#libuvs.push(dispositions.save(signal));
      restore();
    }
    // libuv believes that its handler is still there, and would not install it for a new listener.
    if (this.#libuvs.length > 0) realProcess.on('newListener', this.#onNewListener);
  }

  stop(): void {
    if (!this.#isListening) return;
    this.#libuvs.length = 0;
    this.#stepBackIn();
    this.#isListening = false;
    for (const signal of FATAL_SIGNALS) {
      realProcess.off(signal, this.#listener);
      if (realProcess.listenerCount(signal) === 0) this.#originals.get(signal)?.();
    }
    this.#originals.clear();
  }

  readonly #onNewListener = Object.assign(
    (event: NodeJS.Signals): void => {
      if (FATAL_SIGNALS.includes(event)) this.#stepBackIn();
    },
    { [PASSIVE]: true },
  );

  #stepBackIn(): void {
    realProcess.off('newListener', this.#onNewListener);
    for (const restore of this.#libuvs.splice(0)) restore();
  }
}

/** Whether the caller has no handler of its own. signal-exit, like us, only listens in order to die afterwards. */
export function isFatal(signal: NodeJS.Signals): boolean {
  const others = realProcess.listeners(signal).filter((listener) => !(PASSIVE in listener));
  return others.length <= signalExitEmitters().reduce((sum, { count = 0 }) => sum + count, 0);
}

/** Signals are the main thread's business. */
export function ownDispositions(): Dispositions | undefined {
  return isMainThread ? host().dispositions : undefined;
}
