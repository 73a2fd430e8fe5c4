import { isOutOfDescriptors } from '../../base/errors.js';
import { fs } from '../../base/node.js';
import type { ProcessEntry, ProcessTable } from '../host.js';
import { denoAllows } from '../runtime.js';

/** A /proc from another pid namespace would name the wrong processes. */
export function hasProc(): boolean {
  return denoAllows('read') && readLink('/proc/self') === String(process.pid);
}

export const procTable: ProcessTable = {
  *list(ancestor: number): Generator<ProcessEntry> {
    const earliest = Number(readEntry(ancestor)?.started ?? 0);
    for (const pid of fs.readdirSync('/proc').map(Number)) {
      const entry = pid > 0 && pid !== process.pid ? readEntry(pid) : undefined;
      if (entry && Number(entry.started) >= earliest) yield entry;
    }
  },
  variableOf(pid: number, name: string): string | undefined {
    const assignments = `\0${readProcFile(`/proc/${pid}/environ`) ?? ''}\0`;
    const at = assignments.indexOf(`\0${name}=`);
    return at === -1 ? undefined : assignments.slice(at + name.length + 2, assignments.indexOf('\0', at + 1));
  },
  targetOf,
};

export function targetOf(pid: number, fd: number): string | undefined {
  return readLink(`/proc/${pid}/fd/${fd}`);
}

/** `undefined` if we may not look. */
export function descriptorsOf(pid: number): number[] | undefined {
  try {
    return fs.readdirSync(`/proc/${pid}/fd`).map(Number);
  } catch {
    return undefined;
  }
}

/** Fields 3 onwards of proc_pid_stat(5). The name before them may itself hold spaces and parentheses. */
export function statFields(pid: number): string[] | undefined {
  const stat = readProcFile(`/proc/${pid}/stat`);
  return stat ? stat.slice(stat.lastIndexOf(')') + 2).split(' ', 20) : undefined;
}

function readEntry(pid: number): ProcessEntry | undefined {
  const fields = statFields(pid);
  if (fields === undefined) return undefined;
  const { 0: state, 1: parent, 17: threads, 19: started = '' } = fields;
  // A process whose main thread has ended shows as a zombie while its other threads run on.
  if ((state === 'Z' || state === 'X') && Number(threads) <= 1) return undefined;
  return { pid, parent: Number(parent), started };
}

export function readProcFile(path: string): string | undefined {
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
