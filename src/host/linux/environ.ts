import { isMainThread, util } from '../../base/node.js';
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
  const pack = bindPack(libc);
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
    const variables = borrows ? env.changes : listVariables(env, exactKey);
    const [dropped, added]: [bigint[], string[]] = [[], []];
    for (const name in variables) {
      const value = variables[name];
      // It points just past the entry's "NAME=".
      const inherited = borrows && getenv(name);
      if (inherited) dropped.push(inherited - BigInt(Buffer.byteLength(name) + 1));
      if (value !== undefined) added.push(`${name}=${value}`);
    }
    return pack(borrows ? ownEntries() : NO_POINTERS, dropped, added);
  };
}

type Pack = (borrowed: BigUint64Array, dropped: bigint[], added: string[]) => BigUint64Array;

/** Lays out a `char *` array with its new strings behind it. koffi would convert the elements one by one. */
function bindPack(libc: LinuxLibc): Pack {
  const stpcpy = libc.bind<(to: bigint, text: string) => bigint>('void *stpcpy(void *, const char *)');
  const allocate = (size: number): { pointers: BigUint64Array; address: bigint } => {
    const pointers = new BigUint64Array(Math.ceil(size / POINTER_SIZE));
    return { pointers, address: libc.koffi.address(pointers) };
  };
  const usual = allocate(USUAL_SIZE);

  return (borrowed, dropped, added) => {
    const stringsAt = (borrowed.length + added.length + 1) * POINTER_SIZE;
    // In UTF-8, a code unit takes at most three bytes.
    const size = added.reduce((sum, { length }) => sum + 3 * length + 1, stringsAt);
    const { pointers, address } = size <= USUAL_SIZE ? usual : allocate(size);
    pointers.set(borrowed);
    let count = borrowed.length;
    for (const entry of dropped) {
      const index = pointers.indexOf(entry);
      if (index !== -1 && index < count) pointers.copyWithin(index, index + 1, count--);
    }
    let next = address + BigInt(stringsAt);
    for (const entry of added) {
      pointers[count++] = next;
      next = stpcpy(next, entry) + 1n;
    }
    pointers[count] = 0n;
    return pointers;
  };
}
