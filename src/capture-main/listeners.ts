import type { EventEmitter } from 'node:events';
import { PASSIVE } from '../base/listeners.js';
import { signalNumber } from '../base/signals.js';
import { type EventName, type Listener, ListenerOwners, unwrap } from '../capture/listener-owners.js';
import { PROCESSES } from './guest.js';
import { ExitHooks, isSignalExitListener } from './signal-exit.js';

/** Added by a module as a program loaded it. It does not load again, so they stay, and later programs get them too. */
const ofModules = new WeakSet<Listener>();

/** The listeners that a program puts on `process` and its output streams. They are for it, and go with it. */
export class ProgramListeners {
  readonly #emitters: { emitter: EventEmitter; owners: ListenerOwners<true>; restoreRemoved(): void }[];
  readonly #exitHooks: ExitHooks;

  constructor(isOurs: () => boolean) {
    this.#exitHooks = new ExitHooks(isOurs);
    const ownerOf = (_event: EventName, listener: Listener): true | undefined => {
      if (isSignalExitListener(listener)) this.#exitHooks.attach();
      return isOurs() && isProgramsOwn(listener) ? true : undefined;
    };
    this.#emitters = [...PROCESSES, process.stdout, process.stderr].map((emitter: EventEmitter) => {
      const atStart = new Map(emitter.eventNames().map((event) => [event, emitter.rawListeners(event) as Listener[]]));
      const removed: [EventName, Listener][] = [];
      const owners = new ListenerOwners(emitter, ownerOf, (event, listener) => {
        const raw = atStart.get(event)?.find((each) => unwrap(each) === listener);
        if (raw && isOurs() && !isShared(listener)) removed.push([event, raw]);
      });
      const restoreRemoved = (): void => {
        for (const [event, raw] of removed) if (!emitter.rawListeners(event).includes(raw)) emitter.on(event, raw);
      };
      return { emitter, owners, restoreRemoved };
    });
  }

  /** On `process`. Says whether there were any. */
  emit(event: string, ...args: unknown[]): boolean {
    return this.#emitTo((listener, isOwned) => isOwned ?? ofModules.has(listener), event, args);
  }

  /** Also to the listeners from before the call: the program's modules may have added them, and a real signal reaches all. */
  emitSignal(signal: NodeJS.Signals): boolean {
    return this.#emitTo((listener) => !isShared(listener), signal, [signal, signalNumber(signal)]);
  }

  /** Runs the hooks that the program gave to signal-exit, and says whether one has handled the signal. */
  runExitHooks(code: number | null, signal: NodeJS.Signals | null): boolean {
    return this.#exitHooks.run(code, signal);
  }

  close(): void {
    this.#exitHooks.close();
    for (const { emitter, owners, restoreRemoved } of this.#emitters) {
      owners.close();
      for (const { event, listener } of owners.owned) emitter.off(event, listener);
      restoreRemoved();
    }
  }

  #emitTo(
    isWanted: (listener: Listener, isOwned: true | undefined) => boolean,
    event: string,
    args: unknown[],
  ): boolean {
    return this.#emitters
      .slice(0, PROCESSES.length)
      .map(({ owners }) => owners.emit(isWanted, event, ...args))
      .includes(true);
  }
}

/** To be asked while a program's code is adding the listener. */
export function isProgramsOwn(listener: Listener): boolean {
  if (isShared(listener)) return false;
  if (!isCalledFromTopOfModule()) return true;
  ofModules.add(listener);
  return false;
}

/** This library and signal-exit count their users, and remove their listeners themselves. */
function isShared(listener: Listener): boolean {
  return PASSIVE in listener || isSignalExitListener(listener);
}

const ADDING_METHOD = /^(?:_?addListener|on|once|prepend(?:Once)?Listener)$/;

/** Whether the code that called `on` is a module's top level, whose function begins where its file does. */
function isCalledFromTopOfModule(): boolean {
  const frames = callSites();
  const isAdding = (frame: NodeJS.CallSite): boolean =>
    ADDING_METHOD.test(frame.getFunctionName()?.replace(/.*\./, '') ?? '');
  const caller = frames.slice(Math.max(frames.findIndex(isAdding), 0)).find((frame) => !isAdding(frame));
  const enclosing = caller as Partial<Record<'getEnclosingLineNumber' | 'getEnclosingColumnNumber', () => number>>;
  return (
    !caller?.getFunctionName() &&
    enclosing?.getEnclosingLineNumber?.() === 1 &&
    (enclosing.getEnclosingColumnNumber?.() ?? 0) <= 1
  );
}

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, {
    prepareStackTrace: (_error: Error, frames: NodeJS.CallSite[]) => frames,
    stackTraceLimit: 20,
  });
  const { stack } = new Error();
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return Array.isArray(stack) ? stack : [];
}
