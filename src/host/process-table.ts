import type { ProcessTable } from './host.js';
import { hasProc, procTable } from './linux/proc.js';
import { psTable } from './posix/ps.js';

/** Apart from the host, so that the reaper can have it without all the rest. */
export function findProcessTable(): ProcessTable {
  return process.platform === 'linux' && hasProc() ? procTable : psTable;
}
