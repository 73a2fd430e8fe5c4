import fs from 'node:fs';
import { isOutOfDescriptors } from '../../base/errors.js';
import type { ProcessEntry, ProcessTable } from '../host.js';

/** A /proc from another pid namespace would name the wrong processes. */
export function hasProc(): boolean {
  return readLink('/proc/self') === String(process.pid);
}

export const procTable: ProcessTable = {
  /** Only those that are no older than this process: no other can descend from it. */
  list(): ProcessEntry[] {
    const ownStart = Number(readEntry(process.pid)?.started);
    return fs
      .readdirSync('/proc')
      .map(Number)
      .filter((pid) => pid > 0 && pid !== process.pid)
      .flatMap((pid) => readEntry(pid) ?? [])
      .filter((entry) => Number(entry.started) >= ownStart);
  },
  survivors: (entries) => entries.filter(({ pid, started }) => readEntry(pid)?.started === started),
  variableOf(pid: number, name: string): string | undefined {
    const assignments = readProcFile(`/proc/${pid}/environ`)?.split('\0');
    return assignments?.find((assignment) => assignment.startsWith(`${name}=`))?.slice(name.length + 1);
  },
  targetOf: (pid, fd) => readLink(`/proc/${pid}/fd/${fd}`),
};

function readEntry(pid: number): ProcessEntry | undefined {
  const stat = readProcFile(`/proc/${pid}/stat`);
  if (!stat) return undefined;
  // Fields 3 onwards of proc_pid_stat(5). The name before them may itself hold spaces and parentheses.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, parent, threads, started = ''] = [fields[0], fields[1], fields[17], fields[19]];
  // A process whose main thread has ended shows as a zombie while its other threads run on.
  if ((state === 'Z' || state === 'X') && Number(threads) <= 1) return undefined;
  return { pid, parent: Number(parent), started };
}

function readProcFile(path: string): string | undefined {
  try {
    return fs.readFileSync(path, 'utf8');
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
    return undefined;
  }
}

function readLink(path: string): string | undefined {
  try {
    return fs.readlinkSync(path);
  } catch {
    return undefined;
  }
}
