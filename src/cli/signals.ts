import { ignore } from '../base/errors.js';
import type { Run } from '../exec/run.js';
import { host } from '../host/index.js';
import { FATAL_SIGNALS } from '../stop/fatal-signals.js';

const FORWARDED: NodeJS.Signals[] = ['SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'];
const FROM_KEYBOARD: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];

/** What the command line does about signals while its command runs. */
export class SignalRelay {
  run: Run | undefined;
  #cancelledBy: NodeJS.Signals | undefined;
  #wasInterrupted = false;
  readonly #listeners = [...FATAL_SIGNALS, ...(host().hasSignals ? FORWARDED : [])].map((signal) => {
    const listener = (): void => this.#relay(signal);
    process.on(signal, listener);
    return { signal, listener };
  });

  /**
   * Stops listening, and says which signal we should die of ourselves. A shell goes on with its script after Ctrl-C
   * unless the program that it ran died of it.
   */
  finish(commandSignal: string | null): NodeJS.Signals | undefined {
    for (const { signal, listener } of this.#listeners) process.off(signal, listener);
    return this.#cancelledBy ?? (this.#wasInterrupted && commandSignal === 'SIGINT' ? 'SIGINT' : undefined);
  }

  #relay(signal: NodeJS.Signals): void {
    if (FROM_KEYBOARD.includes(signal) && this.run?.stages.ended === false && host().isInForeground()) {
      // The terminal has sent it to the command too, whose business it is.
      this.#wasInterrupted ||= signal === 'SIGINT';
    } else if (FORWARDED.includes(signal)) {
      this.run?.stages.signal(0, signal);
    } else {
      this.#cancelledBy ??= signal;
      this.run?.stop({ kind: 'aborted', description: `was cancelled by ${signal}` }, ignore, signal === 'SIGINT');
    }
  }
}
