import { requireSpareDescriptors } from '../base/descriptors.js';
import { codedError } from '../base/errors.js';
import { childProcess } from '../base/node.js';
import { denoAllows } from './runtime.js';

/** Runs one of the system's own small programs, blocking, and returns its stdout. Throws if it fails. */
export function runUtility(file: string, args: string[], env: NodeJS.ProcessEnv = process.env): string {
  if (!denoAllows('run')) throw codedError(`Deno may not run ${file}`, 'ERR_ACCESS_DENIED');
  requireSpareDescriptors();
  const { execFileSync } = childProcess;
  return execFileSync(file, args, { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'], maxBuffer: Infinity });
}
