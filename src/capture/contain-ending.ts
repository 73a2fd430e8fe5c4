import type { Writable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import type { StreamName } from '../base/vocabulary.js';
import { ListenerOwners } from './listener-owners.js';
import { type Method, patch } from './patch.js';
import type { Intake } from './scope.js';

/** An end stays inside its capture: only the listeners that were added there hear of it. */
export function containEnding(stream: Writable, write: Method, target: () => Intake | StreamName): Cancel[] {
  const owners = new ListenerOwners(stream, target);
  const emitWithin = (intake: Intake, event: string, ...args: unknown[]): boolean =>
    owners.emit((_listener, owner) => owner === intake, event, ...args);
  const wrapEnd =
    (end: Method): Method =>
    (...args) => {
      const [chunk, encoding] = args.map((arg) => (isFunction(arg) ? undefined : arg));
      const callback = args.find(isFunction);
      const to = target();
      // Node's `end(chunk)` does not go through `write`.
      if (chunk !== undefined && chunk !== null) write(chunk, encoding);
      if (typeof to === 'string' && process[to] === stream) return end.call(stream, callback);
      later(() => {
        callback?.(null);
        if (typeof to !== 'string') for (const event of ['finish', 'close']) emitWithin(to, event);
      });
      return stream;
    };
  const wrapDestroy =
    (destroy: Method): Method =>
    (...args) => {
      const [error] = args;
      const to = target();
      if (typeof to === 'string') return destroy.apply(stream, args);
      later(() => {
        if (error) emitWithin(to, 'error', error);
        emitWithin(to, 'close');
      });
      return stream;
    };
  return [patch(stream, 'end', wrapEnd), patch(stream, 'destroy', wrapDestroy), () => owners.close()];
}

export function isFunction(value: unknown): value is (error: unknown) => void {
  return typeof value === 'function';
}

/** As Node does, but by a promise, which fake timers leave alone. */
export function later(callback: () => void): void {
  Promise.resolve().then(callback);
}
