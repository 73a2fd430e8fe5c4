import { requireSpareDescriptors } from '../base/descriptors.js';
import { codedError } from '../base/errors.js';
import { builtin, realProcess } from '../base/realm.js';
import { denoAllows } from './runtime.js';

type ChildProcessModule = typeof import('node:child_process');

// It is too slow to load at import. But under a test runner it is loaded already, and this is our chance to take it
// before a test spies on it.
const isLoaded = (Reflect.get(realProcess, 'moduleLoadList') as string[] | undefined)?.includes(
  'NativeModule child_process',
);
const takenAtImport = isLoaded
  ? builtin<ChildProcessModule>('node:child_process', ['spawn', 'exec', 'execFileSync'])
  : undefined;

export function childProcess(): ChildProcessModule {
  return takenAtImport ?? realProcess.getBuiltinModule('node:child_process');
}

/** Runs one of the system's own small programs, blocking, and returns its stdout. Throws if it fails. */
export function runUtility(file: string, args: string[], env: NodeJS.ProcessEnv = process.env): string {
  if (!denoAllows('run')) throw codedError(`Deno may not run ${file}`, 'ERR_ACCESS_DENIED');
  requireSpareDescriptors();
  const { execFileSync } = childProcess();
  return execFileSync(file, args, { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'], maxBuffer: Infinity });
}
