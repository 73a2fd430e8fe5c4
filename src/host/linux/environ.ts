import util from 'node:util';
import { isMainThread } from '../../base/realm.js';
import { type Environment, exactKey, listVariables } from '../environment.js';
import { isNode } from '../runtime.js';
import type { LinuxLibc } from './libc.js';

/** An element of a `char *` array, as koffi takes it. */
export type CString = string | bigint | null;

const POINTER_SIZE = 8;
/** How many pointers are in view at first. Only those up to the null one are ever read. */
const FIRST_VIEW = 256;
const PROBE = 'CAPTURE_EXEC_PROBE';

/** Returns how to make a program's `envp`. It is to be used at once, since it may point into this process's `environ`. */
export function bindEnviron(libc: LinuxLibc): (env: Environment) => CString[] {
  const getenv = libc.bind<(name: string) => bigint | null>('void *getenv(const char *)');
  let variable: BigUint64Array | undefined;
  let entries: { address: bigint; view: BigUint64Array } | undefined;
  let judged: { env: NodeJS.ProcessEnv; isEnviron: boolean } | undefined;

  const viewOf = (address: bigint, count: number): BigUint64Array =>
    new BigUint64Array(libc.koffi.view(address, count * POINTER_SIZE));

  const ownEntries = (): bigint[] => {
    variable ??= viewOf(BigInt(libc.dlsym(null, 'environ')), 1);
    const address = variable[0];
    const found: bigint[] = [];
    while (address) {
      if (entries?.address !== address || entries.view.length === found.length) {
        entries = { address, view: viewOf(address, FIRST_VIEW + 2 * found.length) };
      }
      const entry = entries.view[found.length];
      if (!entry) break;
      found.push(entry);
    }
    return found;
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
    const envp: CString[] = borrows ? ownEntries() : [];
    const variables = borrows ? env.changes : listVariables(env, exactKey);
    for (const name in variables) {
      const value = variables[name];
      // It points just past the entry's "NAME=".
      const inherited = borrows && getenv(name);
      const index = inherited ? envp.indexOf(inherited - BigInt(Buffer.byteLength(name) + 1)) : -1;
      if (index !== -1) envp.splice(index, 1);
      if (value !== undefined) envp.push(`${name}=${value}`);
    }
    envp.push(null);
    return envp;
  };
}
