import type { ProcessEntry, ProcessTable } from '../host.js';
import { runUtility } from '../utility.js';

export const psTable: ProcessTable = {
  isGroupBusy: (group) =>
    new RegExp(`^ *${group} +[RUD]`, 'm').test(runUtility('ps', ['-A', '-o', 'pgid=', '-o', 'stat='])),
  list(): ProcessEntry[] {
    const columns = ['pid=', 'ppid=', 'stat=', 'lstart='].flatMap((column) => ['-o', column]);
    const listing = runUtility('ps', ['-A', ...columns]);
    return Array.from(listing.matchAll(/^ *(\d+) +(\d+) +[^Z\s]\S* +(.+)$/gm), ([, pid, parent, started = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      started,
    }));
  },
};
