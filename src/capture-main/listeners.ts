import type { Cancel } from '../base/clock.js';
import { PASSIVE } from '../base/listeners.js';
import { PROCESSES } from './isolation.js';

type Listener = (...args: unknown[]) => unknown;

const EVENTS = ['exit', 'uncaughtException', 'unhandledRejection'];

/** The listeners for its own end that a program puts on `process`. They are for it, and go with it. */
export class ProgramListeners {
  readonly #added: { target: NodeJS.EventEmitter; event: string; listener: Listener }[] = [];
  readonly #undos: Cancel[];

  constructor(isOurs: () => boolean) {
    this.#undos = PROCESSES.map((target: NodeJS.EventEmitter) => {
      const note = (event: string, listener: Listener): unknown =>
        EVENTS.includes(event) && isOurs() && !(PASSIVE in listener) && this.#added.push({ target, event, listener });
      target.on('newListener', note);
      return () => target.off('newListener', note);
    });
  }

  /** Says whether there were any. */
  emit(event: string, ...args: unknown[]): boolean {
    const isOwn = (raw: object): boolean =>
      this.#added.some((each) => each.event === event && each.listener === (Reflect.get(raw, 'listener') ?? raw));
    const listeners = new Set(PROCESSES.flatMap((target) => target.rawListeners(event)).filter(isOwn));
    for (const listener of listeners) listener.apply(process, args);
    return listeners.size > 0;
  }

  close(): void {
    for (const { target, event, listener } of this.#added.splice(0)) target.off(event, listener);
    for (const undo of this.#undos) undo();
  }
}
