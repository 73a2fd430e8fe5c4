import { isMainThread, isNode, util } from '../../base/node.js';
import { uniqueVariable } from '../../base/unique-id.js';
import { type Environment, exactKey, listVariables, type Variables } from '../environment.js';
import type { LinuxLibc } from './libc.js';
import { layOutStrings, POINTER_SIZE } from './string-array.js';

/**
 * Returns how to make a program's `envp`. Inherited entries are those of C's `environ`, because `process.env` changes
 * a value that is not UTF-8. So the result is to be used at once.
 */
export function bindEnviron(libc: LinuxLibc): (env: Environment) => Buffer {
  const getenv = (name: string): bigint | null => libc.bind<typeof getenv>('void *getenv(const char *)')(name);
  const judged = new WeakMap<object, boolean>();

  const pointersAt = (address: bigint, count: number): BigUint64Array =>
    new BigUint64Array(libc.koffi.view(address, count * POINTER_SIZE));

  const ownEntries = (): bigint[] => {
    const [address] = pointersAt(BigInt(libc.dlsym(null, 'environ')), 1);
    if (!address) return [];
    // A view reads no memory by itself, and `indexOf` stops at the null pointer.
    for (let count = 256; ; count *= 2) {
      const view = pointersAt(address, count);
      const end = view.indexOf(0n);
      if (end !== -1) return [...view.subarray(0, end)];
    }
  };

  /** Threads, test runners and other runtimes have a `process.env` of their own, and `environ` can hold a name twice. */
  const isEnviron = (env: NodeJS.ProcessEnv): boolean => {
    const probe = uniqueVariable();
    if (!isMainThread || !isNode || util.types.isProxy(env) || !Reflect.set(env, probe, '1')) return false;
    try {
      return getenv(probe) !== null && ownEntries().length === Object.getOwnPropertyNames(env).length;
    } catch {
      // Electron allows no view of C's memory.
      return false;
    } finally {
      delete env[probe];
    }
  };

  /** `getenv` points just past the entry's "NAME=". */
  const entryOf = (name: string): bigint => (getenv(name) ?? 0n) - BigInt(Buffer.byteLength(name) + 1);

  return (env) => {
    if (env.inherits && !judged.has(process.env)) judged.set(process.env, isEnviron(process.env));
    if (!env.inherits || !judged.get(process.env))
      return layOutStrings(libc, assignments(listVariables(env, exactKey)));
    const replaced = new Set(Object.keys(env.changes).map(entryOf));
    const kept = ownEntries().filter((entry) => !replaced.has(entry));
    return layOutStrings(libc, assignments(env.changes), kept);
  };
}

function assignments(variables: Variables): string[] {
  return Object.entries(variables).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
}
