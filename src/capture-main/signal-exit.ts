// signal-exit, which execa, Inquirer and Ink use, runs its hooks only as the process ends. So when a program ends, we run
// the hooks that it added.
import type { Cancel } from '../base/clock.js';
import type { Listener } from '../capture/listener-owners.js';
import { patch } from '../capture/patch.js';
import { type SignalExitEmitter, signalExitEmitters } from '../stop/signal-exit.js';

interface Hook {
  emitter: SignalExitEmitter;
  event: string;
  listener: Listener;
}

/** signal-exit's listener for signals has no name or mark, so we know it by the calls in its source, which minifiers keep. */
export function isSignalExitListener(listener: Listener): boolean {
  return /\.listeners\(.*\bcount\b.*\.kill\(/s.test(String(listener));
}

export class ExitHooks {
  readonly #isOurs: () => boolean;
  readonly #undos = new Map<SignalExitEmitter, Cancel[]>();
  #hooks: Hook[] = [];

  constructor(isOurs: () => boolean) {
    this.#isOurs = isOurs;
    this.attach();
  }

  /** Call this again when signal-exit begins to listen, just before its first hook: the program may only now have loaded it. */
  attach(): void {
    for (const emitter of signalExitEmitters().filter((each) => !this.#undos.has(each))) {
      const noting = (name: string, note: (hook: Hook) => void): Cancel =>
        patch(emitter, name, (original) => (event, listener) => {
          note({ emitter, event: event as string, listener: listener as Listener });
          return original.call(emitter, event, listener);
        });
      const add = (hook: Hook): void => {
        if (this.#isOurs()) this.#hooks.push(hook);
      };
      const remove = ({ listener }: Hook): void => {
        this.#hooks = this.#hooks.filter((hook) => hook.listener !== listener);
      };
      this.#undos.set(emitter, [noting('on', add), noting('removeListener', remove)]);
    }
  }

  /** Each hook runs once at most. One that returns `true` has handled the signal, and the program lives on. */
  run(code: number | null, signal: NodeJS.Signals | null): boolean {
    const isLast = ({ event }: Hook): number => Number(event !== 'exit');
    const hooks = this.#hooks.toSorted((a, b) => isLast(a) - isLast(b));
    this.#removeHooks();
    return hooks.map(({ listener }) => listener(code, signal)).includes(true);
  }

  close(): void {
    this.#removeHooks();
    for (const undo of [...this.#undos.values()].flat()) undo();
  }

  #removeHooks(): void {
    for (const { emitter, event, listener } of this.#hooks) emitter.removeListener(event, listener);
  }
}
