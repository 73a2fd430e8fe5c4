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

interface Layer {
  /** Gives the value in place of the real one, or `UNCHANGED`. */
  get(): unknown;
  /** Says whether it has taken the value. */
  set?: ((value: unknown) => boolean) | undefined;
}

export const UNCHANGED: unique symbol = Symbol('unchanged');

const shadows = new WeakMap<object, Map<PropertyKey, { layers: Layer[]; restore: Cancel }>>();

/** Makes a property depend on who asks. Shadows may be lifted in any order; the newest is asked first. */
export function shadow(target: object, name: PropertyKey, get: Layer['get'], set?: Layer['set']): Cancel {
  const layer = { get, set };
  const ofTarget = shadows.get(target) ?? new Map();
  shadows.set(target, ofTarget);
  const { layers, restore } = ofTarget.get(name) ?? installShadow(target, name);
  ofTarget.set(name, { layers, restore });
  layers.unshift(layer);
  return () => {
    layers.splice(layers.indexOf(layer), 1);
    if (layers.length > 0) return;
    ofTarget.delete(name);
    restore();
  };
}

/** Gives the code for which `isOurs` holds a property of its own, which it may also assign to. */
export function shadowFor(isOurs: () => boolean, target: object, name: PropertyKey, initial: unknown): Cancel {
  let value = initial;
  const set = (assigned: unknown): boolean => {
    if (isOurs()) value = assigned;
    return isOurs();
  };
  return shadow(target, name, () => (isOurs() ? value : UNCHANGED), set);
}

function installShadow(target: object, name: PropertyKey): { layers: Layer[]; restore: Cancel } {
  const layers: Layer[] = [];
  let own = Object.getOwnPropertyDescriptor(target, name);
  const get = (): unknown => {
    for (const layer of layers) {
      const value = layer.get();
      if (value !== UNCHANGED) return value;
    }
    if (own === undefined) return Reflect.get(Object.getPrototypeOf(target), name, target);
    return own.get ? own.get.call(target) : own.value;
  };
  const set = (value: unknown): void => {
    if (layers.some((layer) => layer.set?.(value))) return;
    if (own?.set) own.set.call(target, value);
    else own = { value, configurable: true, writable: true, enumerable: own?.enumerable ?? true };
  };
  Reflect.defineProperty(target, name, { get, set, configurable: true, enumerable: own?.enumerable ?? false });
  const restore = (): void => {
    if (Object.getOwnPropertyDescriptor(target, name)?.get !== get) return;
    if (own) Reflect.defineProperty(target, name, own);
    else Reflect.deleteProperty(target, name);
  };
  return { layers, restore };
}
