import { requireSpareDescriptors } from '../base/descriptors.js';

/** Runs one of the system's own small programs, blocking, and returns its stdout. Throws if it fails. */
export function runUtility(file: string, args: string[], env: NodeJS.ProcessEnv = process.env): string {
  requireSpareDescriptors();
  const { execFileSync } = process.getBuiltinModule('node:child_process');
  return execFileSync(file, args, { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'], maxBuffer: Infinity });
}
