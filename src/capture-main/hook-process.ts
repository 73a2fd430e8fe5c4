import type { Cancel } from '../base/clock.js';
import { PASSIVE } from '../base/listeners.js';
import { isNode, realProcess } from '../base/node.js';
import { isSignalName, signalName } from '../base/signals.js';
import { later } from '../capture/contain-ending.js';
import type { Listener } from '../capture/listener-owners.js';
import { type Method, patch } from '../capture/patch.js';
import { currentGuest, ERROR_EVENTS, type ErrorEvent, ExitSignal, exitGuest, PROCESSES, runAs } from './guest.js';
import { isProgramsOwn } from './listeners.js';

/** A listener for a real signal is running. If it sends the signal again, as signal-exit does, that is meant for the host. */
let isInRealSignal = false;

/** Sends whatever would end the process to the program that caused it, if any did. */
export function hookProcess(): Cancel[] {
  return [
    keepWrapped(realProcess, 'emit', hookEmit),
    ...PROCESSES.flatMap((each) => [patch(each, 'kill', hookKill), patch(each, 'abort', hookAbort)]),
    patch(globalThis, 'queueMicrotask', hookMicrotasks),
    ...(isNode ? [] : ERROR_EVENTS.map(listenFor)),
  ];
}

/** Wraps a method, and also whatever is assigned to it later. signal-exit assigns `emit` at its first and its last hook. */
function keepWrapped(target: object, name: string, wrap: (method: Method) => Method): Cancel {
  const before = Object.getOwnPropertyDescriptor(target, name);
  const first: Method = Reflect.get(target, name);
  const wrapped = new WeakMap<Method, Method>();
  let wrapper: Method;
  const set = (method: Method): void => {
    wrapper = wrapped.has(method) ? method : wrap(method);
    if (!wrapped.has(wrapper)) wrapped.set(wrapper, method);
  };
  const get = (): Method => wrapper;
  set(first);
  Object.defineProperty(target, name, { get, set, configurable: true, enumerable: before?.enumerable ?? false });
  return () => {
    if (Object.getOwnPropertyDescriptor(target, name)?.get !== get) return;
    if (before) Object.defineProperty(target, name, before);
    else Reflect.deleteProperty(target, name);
    if (wrapped.get(wrapper) !== first) Reflect.set(target, name, wrapped.get(wrapper));
  };
}

/** Node's own `process.exit` and its handling of errors all pass through here, however the program came by them. */
function hookEmit(emit: Method): Method {
  return function (event, ...args) {
    const [first, ...rest] = args;
    const guest = currentGuest();
    const passOn = (): unknown => emit.call(this, event, ...args);
    if (isSignalName(event) && typeof rest[0] === 'number') return emitRealSignal(passOn);
    if (event === 'exit' && guest && Reflect.get(realProcess, '_exiting')) {
      Reflect.set(realProcess, '_exiting', false);
      exitGuest(guest, first);
    }
    if (event === 'newListener' && guest?.isOver && isProgramsOwn(rest[0] as Listener)) {
      later(() => realProcess.off(first as string, rest[0] as Listener));
    }
    const isError = event === 'uncaughtException' || event === 'unhandledRejection';
    if ((!isError && event !== 'uncaughtExceptionMonitor') || !(guest || first instanceof ExitSignal)) return passOn();
    if (isError) guest?.uncaught(first, event, rest);
    return true;
  };
}

/** Node emits a signal in the async context of whoever listened for it first, which may be a program that has ended. */
function emitRealSignal(emit: () => unknown): unknown {
  isInRealSignal = true;
  try {
    return runAs(currentGuest()?.isOver ? undefined : currentGuest(), emit);
  } finally {
    isInRealSignal = false;
  }
}

function hookKill(kill: Method): Method {
  return function (...args) {
    const [pid, signal = 'SIGTERM'] = args;
    const name = typeof signal === 'number' ? signalName(signal) : signal;
    const guest = currentGuest();
    if (!guest || pid !== process.pid || !isSignalName(name) || isInRealSignal) return kill.apply(this, args);
    guest.signalSelf(name);
    if (guest.isSilenced) throw new ExitSignal();
    return true;
  };
}

function hookAbort(abort: Method): Method {
  return function () {
    const guest = currentGuest();
    if (!guest) return abort.call(this);
    guest.abort();
    throw new ExitSignal();
  };
}

/** Node leaves a microtask's async context before it reports what the microtask threw. */
function hookMicrotasks(queue: Method): Method {
  return (callback) => {
    const guest = currentGuest();
    return queue.call(
      globalThis,
      guest && typeof callback === 'function' ? () => guest.attempt(callback as () => void) : callback,
    );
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
