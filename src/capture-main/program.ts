import { util } from '../base/node.js';
import type { Session } from '../capture/session.js';
import { largestExitCode } from '../host/conventions.js';
import type { Exit } from '../host/launcher.js';
import { type ErrorEvent, ExitSignal, type Guest, PROCESSES, runAs } from './guest.js';
import type { ProgramListeners } from './listeners.js';
import { exitCodeInVitestError } from './runners.js';

/** Node's exit code for a program whose handler for errors throws one itself. */
const HANDLER_THREW = 7;

/** Without a listener, these do not end a process. Node takes SIGUSR1 for its debugger, and ignores SIGPIPE. */
const HARMLESS_SIGNAL = /^SIG(?:CHLD|CONT|URG|WINCH|PIPE|USR1|STOP|TSTP|TTIN|TTOU)$/;

export interface ProgramParts {
  session: Session;
  listeners: ProgramListeners;
  /** Called just before its listeners for the exit are. */
  onExiting(): void;
  onExited(): void;
}

/** Does for a program what Node does for a process: at an exit, a signal or an error. */
export class Program implements Guest {
  readonly parent: Guest | undefined;
  isOver = false;
  isSilenced = false;
  /** We have stopped waiting for it, and make it exit. */
  isGivenUp = false;
  /** Set once it has begun to exit. */
  ending: Exit | undefined;
  /** Set before any of its code runs. */
  parts: ProgramParts | undefined;

  constructor(parent: Guest | undefined) {
    this.parent = parent;
  }

  /** Runs its code. */
  within<T>(fn: () => T): T | undefined {
    return runAs(this, () => (this.isOver ? fn() : this.parts?.session.run(fn)));
  }

  attempt(fn: () => void): void {
    try {
      this.within(fn);
    } catch (error) {
      this.uncaught(error, 'uncaughtException', ['uncaughtException']);
    }
  }

  emitBeforeExit(): void {
    this.attempt(() => this.parts?.listeners.emit('beforeExit', currentExitCode()));
  }

  /** The first code wins, except that a listener for the exit may change it. */
  exit(code: unknown): void {
    if (this.isOver || this.isSilenced) return;
    this.parts?.onExiting();
    // Node checks it here.
    if (code !== undefined) process.exitCode = code as number;
    if (this.ending !== undefined) return;
    this.ending = { exitCode: currentExitCode(), signal: null };
    this.#reportingErrors(() => this.parts?.listeners.emit('exit', currentExitCode()));
    this.#reportingErrors(() => this.parts?.listeners.runExitHooks(currentExitCode(), null));
    this.#end({ exitCode: currentExitCode(), signal: null });
  }

  signalSelf(signal: NodeJS.Signals): void {
    if (this.isOver || this.ending !== undefined) return;
    if (signal !== 'SIGKILL' && (this.parts?.listeners.emitSignal(signal) || HARMLESS_SIGNAL.test(signal))) return;
    let isHandled = false;
    if (signal !== 'SIGKILL')
      this.attempt(() => {
        isHandled = this.parts?.listeners.runExitHooks(null, signal) ?? false;
      });
    if (!isHandled) this.#die(signal);
  }

  abort(): void {
    this.#die('SIGABRT');
  }

  uncaught(error: unknown, event: ErrorEvent, rest: unknown[]): void {
    if (error instanceof ExitSignal || this.ending !== undefined || this.isOver) return;
    const code = exitCodeInVitestError(error);
    try {
      if (code === undefined && this.#isHandled(error, event, rest)) return;
      if (code === undefined) this.#report(error);
      this.exit(code ?? 1);
    } catch (second) {
      if (second instanceof ExitSignal) return;
      this.#report(second);
      this.exit(HANDLER_THREW);
    }
  }

  #isHandled(error: unknown, event: ErrorEvent, rest: unknown[]): boolean {
    const emit = (name: ErrorEvent, ...more: unknown[]): boolean =>
      this.within(() => this.parts?.listeners.emit(name, error, ...more)) ?? false;
    return emit(event, ...rest) || (event === 'unhandledRejection' && emit('uncaughtException', event));
  }

  #reportingErrors(step: () => void): void {
    try {
      this.within(step);
    } catch (error) {
      if (!(error instanceof ExitSignal)) this.#report(error);
    }
  }

  #die(signal: NodeJS.Signals): void {
    if (this.isOver || this.ending !== undefined) return;
    this.parts?.onExiting();
    this.#end({ exitCode: null, signal });
  }

  #end(ending: Exit): void {
    this.ending = ending;
    this.parts?.session.mute(ending.signal !== null || this.isGivenUp);
    this.isSilenced = true;
    this.parts?.onExited();
  }

  #report(error: unknown): void {
    this.within(() => process.stderr.write(`${typeof error === 'string' ? error : util.inspect(error)}\n`));
  }
}

export function currentExitCode(): number {
  const code = PROCESSES.map(({ exitCode }) => exitCode).find((each) => each !== undefined && each !== null) ?? 0;
  return (Number(code) & largestExitCode()) >>> 0;
}
