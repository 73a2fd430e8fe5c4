import { asyncHooks, realProcess } from '../base/node.js';

/** A program that runs in this process, as the hooks see it. The host is all other code. */
export interface Guest {
  readonly parent: Guest | undefined;
  /** Its call has ended, though some of its code may yet run. */
  readonly isOver: boolean;
  /** It has exited or crashed, so what it prints is dropped. */
  readonly isSilenced: boolean;
  /** Runs its code on our behalf: what that throws is the program's uncaught error. */
  attempt(fn: () => void): void;
  exit(code: unknown): void;
  abort(): void;
  /** It has sent a signal to its own process. */
  signalSelf(signal: NodeJS.Signals): void;
  uncaught(error: unknown, event: ErrorEvent, rest: unknown[]): void;
}

export const ERROR_EVENTS = ['uncaughtException', 'unhandledRejection'] as const;

export type ErrorEvent = (typeof ERROR_EVENTS)[number];

/** Under Jest, a program may have either. */
export const PROCESSES: readonly NodeJS.Process[] = [...new Set([process, realProcess])];

/** What `process.exit` throws, so that the code after it does not run. */
export class ExitSignal extends Error {
  override name = 'ExitSignal';

  constructor() {
    super('The program called process.exit(). Let this error pass.');
  }
}

const context = new asyncHooks.AsyncLocalStorage<Guest | undefined>();

export function currentGuest(): Guest | undefined {
  return context.getStore();
}

/** The innermost program around the running code whose call has not ended. */
export function enclosingProgram(): Guest | undefined {
  let guest = currentGuest();
  while (guest?.isOver) guest = guest.parent;
  return guest;
}

export function runAs<T>(guest: Guest | undefined, fn: () => T): T {
  return context.run(guest, fn);
}

/** Following the async context slows every promise in the process. */
export function stopFollowingGuests(): void {
  context.disable();
}

/** For whatever function a program takes for `process.exit`. */
export function exitGuest(guest: Guest, code: unknown): never {
  guest.exit(code);
  throw new ExitSignal();
}
