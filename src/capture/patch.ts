import type { Cancel } from '../base/clock.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Replaces a method, and returns how to put things back exactly as they were. */
export function patch(target: object, name: string, wrap: (original: Method) => Method): Cancel {
  const before = Object.getOwnPropertyDescriptor(target, name);
  const replacement = wrap(Reflect.get(target, name));
  Reflect.defineProperty(target, name, {
    value: replacement,
    configurable: true,
    writable: true,
    enumerable: before?.enumerable ?? false,
  });
  return () => {
    // Someone has patched on top. Theirs stays, and ours passes everything on once no capture is active.
    if (Reflect.get(target, name) !== replacement) return;
    if (before) Reflect.defineProperty(target, name, before);
    else Reflect.deleteProperty(target, name);
  };
}
