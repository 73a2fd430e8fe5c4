import util from 'node:util';
import { isMainThread } from '../../base/realm.js';
import { type Environment, exactKey, listVariables } from '../environment.js';
import { isNode } from '../runtime.js';
import type { LinuxLibc } from './libc.js';

const POINTER_SIZE = 8;
/** How many pointers are in view at first. Only those up to the null one are ever read. */
const FIRST_VIEW = 256;
const PROBE = 'CAPTURE_EXEC_PROBE';
const USUAL_SIZE = 16 * 1024;
const NO_POINTERS = new BigUint64Array(0);

/** Returns how to make a program's `envp`. It is to be used at once, since it may point into this process's `environ`. */
export function bindEnviron(libc: LinuxLibc): (env: Environment) => BigUint64Array {
  const getenv = libc.bind<(name: string) => bigint | null>('void *getenv(const char *)');
  const stpcpy = libc.bind<(to: bigint, text: string) => bigint>('void *stpcpy(void *, const char *)');
  const usual = allocate(libc, USUAL_SIZE);
  let variable: BigUint64Array | undefined;
  let entries: { address: bigint; view: BigUint64Array } | undefined;
  let judged: { env: NodeJS.ProcessEnv; isEnviron: boolean } | undefined;

  const viewOf = (address: bigint, count: number): BigUint64Array =>
    new BigUint64Array(libc.koffi.view(address, count * POINTER_SIZE));

  const ownEntries = (): BigUint64Array => {
    variable ??= viewOf(BigInt(libc.dlsym(null, 'environ')), 1);
    const address = variable[0];
    if (!address) return NO_POINTERS;
    if (entries?.address !== address) entries = { address, view: viewOf(address, FIRST_VIEW) };
    for (; ; entries.view = viewOf(address, 2 * entries.view.length)) {
      const count = entries.view.indexOf(0n);
      if (count !== -1) return entries.view.subarray(0, count);
    }
  };

  /** Threads, test runners and other runtimes have a `process.env` of their own, and `environ` can hold a name twice. */
  const isEnviron = (env: NodeJS.ProcessEnv): boolean => {
    if (!isMainThread || !isNode || util.types.isProxy(env) || !Reflect.set(env, PROBE, '1')) return false;
    try {
      return getenv(PROBE) !== null && ownEntries().length === Object.getOwnPropertyNames(env).length;
    } catch {
      // Electron allows no view of C's memory.
      return false;
    } finally {
      delete env[PROBE];
    }
  };

  return (env) => {
    if (env.inherits && judged?.env !== process.env) judged = { env: process.env, isEnviron: isEnviron(process.env) };
    const borrows = env.inherits && judged?.isEnviron;
    let kept = borrows ? ownEntries() : NO_POINTERS;
    const variables = borrows ? env.changes : listVariables(env, exactKey);
    const added: string[] = [];
    let size = (kept.length + 1) * POINTER_SIZE;
    for (const name in variables) {
      const value = variables[name];
      // It points just past the entry's "NAME=".
      const inherited = borrows && getenv(name);
      if (inherited) kept = without(kept, inherited - BigInt(Buffer.byteLength(name) + 1));
      if (value === undefined) continue;
      added.push(`${name}=${value}`);
      size += POINTER_SIZE + 3 * (name.length + value.length + 1);
    }
    const { pointers, address } = size <= USUAL_SIZE ? usual : allocate(libc, size);
    pointers.set(kept);
    let count = kept.length;
    let next = address + BigInt((count + added.length + 1) * POINTER_SIZE);
    for (const entry of added) {
      pointers[count++] = next;
      next = stpcpy(next, entry) + 1n;
    }
    pointers[count] = 0n;
    return pointers;
  };
}

function without(pointers: BigUint64Array, unwanted: bigint): BigUint64Array {
  const index = pointers.indexOf(unwanted);
  return index === -1
    ? pointers
    : pointers
        .slice()
        .copyWithin(index, index + 1)
        .subarray(0, -1);
}

/** Memory for a `char *` array and, behind it, its strings. koffi would convert the elements one by one. */
function allocate(libc: LinuxLibc, size: number): { pointers: BigUint64Array; address: bigint } {
  const pointers = new BigUint64Array(Math.ceil(size / POINTER_SIZE));
  return { pointers, address: libc.koffi.address(pointers) };
}
