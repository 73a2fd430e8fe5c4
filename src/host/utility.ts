import { requireSpareDescriptors } from '../base/descriptors.js';
import { codedError } from '../base/errors.js';
import { childProcess } from '../base/node.js';
import { denoAllows } from './deno-permissions.js';

/** Runs one of the system's own small programs, blocking, and returns its stdout. Throws if it fails. */
export function runUtility(name: string, args: string[]): string {
  if (!denoAllows('run')) throw codedError(`Deno may not run ${name}`, 'ERR_ACCESS_DENIED');
  requireSpareDescriptors();
  // The system's own comes first, since tests replace PATH. No other variable of the caller's may change its output.
  const env = { PATH: ['/bin', '/usr/bin', process.env.PATH].filter(Boolean).join(':') };
  return childProcess.execFileSync(name, args, {
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
    maxBuffer: Infinity,
  });
}
