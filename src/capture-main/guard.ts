import { type Cancel, realTimers } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { PASSIVE } from '../base/listeners.js';
import { asyncHooks, realProcess } from '../base/node.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import { divert, divertConsoleStream, ScratchStream } from '../capture/divert.js';
import { type Method, patch } from '../capture/patch.js';
import { PendingWork } from '../capture/pending-work.js';
import { isNode } from '../host/runtime.js';

/** A program that runs in this process, as the hooks see it. */
export interface Guest {
  readonly parent: Guest | undefined;
  /** Its call has ended, though some of its code may yet run. */
  readonly isOver: boolean;
  /** It has exited, so what it prints is dropped. */
  readonly isSilenced: boolean;
  exit(code: unknown): void;
  uncaught(error: unknown, event: ErrorEvent, rest: unknown[]): void;
}

const ERROR_EVENTS = ['uncaughtException', 'unhandledRejection'] as const;

export type ErrorEvent = (typeof ERROR_EVENTS)[number];

/** What `process.exit` throws, so that the code after it does not run. */
export class ExitSignal extends Error {
  override name = 'ExitSignal';
}

const LOOK_MS = 20;

const context = new asyncHooks.AsyncLocalStorage<Guest | undefined>();
let guarded = 0;
let unhooks: Cancel[] = [];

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

/** For whatever function a program takes for `process.exit`. */
export function exitGuest(guest: Guest, code: unknown): never {
  guest.exit(code);
  throw new ExitSignal('The program called process.exit(). Let this error pass.');
}

/**
 * Keeps a program's exits and errors from the host. After its call, it goes on doing so for as long as the program has
 * work left that would keep a real process alive. Returns what to call when the call ends.
 */
export function guard(guest: Guest): () => void {
  if (guarded++ === 0) unhooks = [patch(realProcess, 'emit', hookEmit), ...(isNode ? [] : ERROR_EVENTS.map(listenFor))];
  const isOurs = (): boolean => currentGuest() === guest;
  const work = new PendingWork(isOurs);
  const undos = [(): void => work.close()];
  const liftWhenIdle = (): void => {
    if (work.exists) {
      runAs(undefined, () => realTimers.after(LOOK_MS, liftWhenIdle, false));
      return;
    }
    for (const undo of undos) undo();
    if (--guarded > 0) return;
    for (const unhook of unhooks) unhook();
    context.disable();
  };
  return () => {
    if (work.exists) undos.push(keepExitCode(isOurs), ...(guest.isSilenced ? silence(isOurs) : []));
    liftWhenIdle();
  };
}

/** Node's own `process.exit` and its handling of errors all pass through here, however the program came by them. */
function hookEmit(emit: Method): Method {
  return function (event, ...args) {
    const [first, ...rest] = args;
    const guest = currentGuest();
    if (event === 'exit' && guest && Reflect.get(realProcess, '_exiting')) {
      Reflect.set(realProcess, '_exiting', false);
      exitGuest(guest, first);
    }
    const isError = event === 'uncaughtException' || event === 'unhandledRejection';
    if ((!isError && event !== 'uncaughtExceptionMonitor') || !(guest || first instanceof ExitSignal))
      return emit.call(this, event, ...args);
    if (isError) guest?.uncaught(first, event, rest);
    return true;
  };
}

/** Bun and Deno tell of an error only if there is a listener. */
function listenFor(event: ErrorEvent): Cancel {
  const listener = (error: unknown, ...rest: unknown[]): void => {
    const guest = currentGuest();
    if (guest || error instanceof ExitSignal) guest?.uncaught(error, event, rest);
    else if (realProcess.listenerCount(event) === 1) throw error;
  };
  realProcess.on(event, Object.assign(listener, { [PASSIVE]: true }));
  return () => realProcess.off(event, listener);
}

/** What is left of a program may set `process.exitCode`, which is the host's again. */
function keepExitCode(isOurs: () => boolean): Cancel {
  let hosts = realProcess.exitCode;
  const hook = asyncHooks.createHook({
    before(): void {
      if (isOurs()) hosts = realProcess.exitCode;
    },
    after(): void {
      if (isOurs()) realProcess.exitCode = hosts;
    },
  });
  hook.enable();
  return () => hook.disable();
}

function silence(isOurs: () => boolean): Cancel[] {
  return STREAM_NAMES.flatMap((name) => [
    ...divert(process[name], new ScratchStream(process[name]), isOurs, ignore),
    divertConsoleStream(name, isOurs),
  ]);
}
