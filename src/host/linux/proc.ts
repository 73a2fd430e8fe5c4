import { now } from '../../base/clock.js';
import { isOutOfDescriptors } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { fs } from '../../base/node.js';
import { denoAllows } from '../deno-permissions.js';
import type { ProcessEntry, ProcessTable } from '../host.js';

/** A /proc from another pid namespace would name the wrong processes. */
export function hasProc(): boolean {
  return denoAllows('read') && readLink('/proc/self') === String(process.pid);
}

export const procTable: ProcessTable = {
  *list(since?: number): Generator<ProcessEntry> {
    const earliest = since ?? Number(readEntry(process.pid)?.started ?? 0);
    for (const pid of fs.readdirSync('/proc').map(Number)) {
      const entry = pid > 0 && pid !== process.pid ? readEntry(pid) : undefined;
      if (entry && Number(entry.started) >= earliest) yield entry;
    }
  },
  isGroupBusy(group: number): boolean {
    const members = numbersIn('/proc')?.filter((pid) => Number(statFields(pid)?.[2]) === group) ?? [];
    const threads = members.flatMap(
      (pid) => numbersIn(`/proc/${pid}/task`)?.map((thread) => `${pid}/task/${thread}`) ?? [],
    );
    return threads.some((thread) => ['R', 'D'].includes(statFields(thread)?.[0] ?? ''));
  },
  variableOf(pid: number, name: string): string | undefined {
    const assignments = `\0${readProcFile(`/proc/${pid}/environ`) ?? ''}\0`;
    const at = assignments.indexOf(`\0${name}=`);
    return at === -1 ? undefined : assignments.slice(at + name.length + 2, assignments.indexOf('\0', at + 1));
  },
  channelOf(pid: number, fd: number): string | undefined {
    const target = targetOf(pid, fd);
    if (target?.startsWith('pipe:')) return target;
    // Only these are looked at, since a stat can hang on a dead network mount.
    if (!/^\/dev\/pts\/|\/capture-exec-/.test(target ?? '')) return undefined;
    try {
      // A name is not enough: each container has its own /dev/pts/0.
      const { dev, ino } = fs.statSync(`/proc/${pid}/fd/${fd}`, { bigint: true });
      return `file:${dev}:${ino}`;
    } catch {
      return undefined;
    }
  },
  clock: () => (isClockUsable() ? ticksSinceBoot() : undefined),
};

/** In hundredths of a second, as a process's start time is. */
function ticksSinceBoot(): number | undefined {
  const ticks = Math.round(Number.parseFloat(readProcFile('/proc/uptime') ?? '') * 100);
  return Number.isNaN(ticks) ? undefined : ticks;
}

/** Some sandboxes give no start times, or an uptime of their own. Our own age shows whether the two agree. */
const isClockUsable = lazy((): boolean => {
  const started = Number(readEntry(process.pid)?.started);
  const unexplained = (ticksSinceBoot() ?? Number.NaN) - started - now() / 10;
  return started > 0 && unexplained > -10 && unexplained < 1000;
});

export function targetOf(pid: number, fd: number): string | undefined {
  return readLink(`/proc/${pid}/fd/${fd}`);
}

/** `undefined` if we may not look. */
export function descriptorsOf(pid: number): number[] | undefined {
  return numbersIn(`/proc/${pid}/fd`);
}

function numbersIn(folder: string): number[] | undefined {
  try {
    return fs.readdirSync(folder).map(Number).filter(Number.isInteger);
  } catch {
    return undefined;
  }
}

/** Fields 3 onwards of proc_pid_stat(5). The name before them may itself hold spaces and parentheses. */
export function statFields(pid: number | string): string[] | undefined {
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
