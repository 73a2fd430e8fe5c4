// These go by shape and not by `instanceof`, which fails across Jest's realms.

import type { FileHandle } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { url, util } from '../base/node.js';

export function hasMethod(value: unknown, name: PropertyKey): boolean {
  return typeof value === 'object' && value !== null && typeof Reflect.get(value, name) === 'function';
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** A string that the system can take: it would cut one short at a NUL. */
export function isCString(value: unknown): value is string {
  return typeof value === 'string' && !value.includes('\0');
}

export const A_PATH = 'a non-empty string without NUL bytes, or a file URL';

export function isPath(value: unknown): value is string | URL {
  if (typeof value === 'string') return value !== '' && isCString(value);
  try {
    return isCString(url.fileURLToPath(value as URL));
  } catch {
    return false;
  }
}

export function toPath(value: string | URL): string {
  return typeof value === 'string' ? value : url.fileURLToPath(value);
}

export function isWritable(value: unknown): value is Writable {
  return ['write', 'on', 'off'].every((method) => hasMethod(value, method));
}

/** It has the methods by which `isWritable` goes, but they mean something else. */
export function isFileHandle(value: unknown): value is FileHandle {
  return hasMethod(value, 'createWriteStream') && typeof (value as FileHandle).fd === 'number';
}

/** A plain copy, with what it inherits. */
export function flatten(record: object): Record<string, unknown> {
  const copy: Record<string, unknown> = Object.create(null);
  for (const name in record) copy[name] = Reflect.get(record, name);
  return copy;
}

export function omit<Whole extends object, Name extends keyof Whole>(
  whole: Whole,
  names: readonly Name[],
): Omit<Whole, Name> {
  return Object.fromEntries(Object.entries(whole).filter(([name]) => !names.includes(name as Name))) as Omit<
    Whole,
    Name
  >;
}

export function isBytes(value: unknown): value is Uint8Array {
  return util.types.isUint8Array(value);
}

export function toList<Item>(value: Item | readonly Item[] | undefined): readonly Item[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value as Item];
}

/** Unlike `every`, this also visits the holes of a sparse array. */
export function isListOf(value: unknown, test: (item: unknown) => boolean): value is unknown[] {
  return Array.isArray(value) && Array.from(value).every(test);
}

/** With `redact` set, any string in the call may hold a secret, so errors quote none. */
export function hasSecrets(options: unknown): boolean {
  return (options as { redact?: unknown } | undefined)?.redact !== undefined;
}
