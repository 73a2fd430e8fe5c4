import fs from 'node:fs';
import path from 'node:path';
import treeKillCode from 'text:tree-kill';
import { evaluate, lazy } from '../../base/evaluate.js';
import { denoAllows } from '../deno.js';
import type { ProcessEntry, ProcessTable } from '../host.js';
import { childProcess, runUtility } from '../utility.js';

const treeKillPackage = lazy(() =>
  evaluate<typeof import('tree-kill')>('tree-kill', treeKillCode, { modules: { child_process: childProcess() } }),
);

export const psTable: ProcessTable = {
  list(): ProcessEntry[] {
    const columns = ['pid=', 'ppid=', 'stat=', 'lstart='].flatMap((column) => ['-o', column]);
    const listing = runUtility('ps', ['-A', ...columns]);
    return Array.from(listing.matchAll(/^ *(\d+) +(\d+) +[^Z\s]\S* +(.+)$/gm), ([, pid, parent, started = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      started,
    }));
  },
  survivors(entries: ProcessEntry[]): ProcessEntry[] {
    const living = new Map(this.list().map(({ pid, started }) => [pid, started]));
    return entries.filter(({ pid, started }) => living.get(pid) === started);
  },
  signalTrees(roots: number[], signal: NodeJS.Signals, onSent: () => void): boolean {
    if (roots.length === 0 || !treeKillCanRun()) return false;
    treeKill(roots, signal, onSent);
    return true;
  },
};

export function treeKill(roots: number[], signal: NodeJS.Signals, onSent: () => void): void {
  let pending = roots.length;
  for (const pid of roots) treeKillPackage()(pid, signal, () => --pending === 0 && onSent());
}

/** tree-kill crashes the process if the program that it lists children with is missing. */
function treeKillCanRun(): boolean {
  const lister = process.platform === 'darwin' ? 'pgrep' : 'ps';
  try {
    return (
      denoAllows('run') &&
      (process.env.PATH ?? '').split(':').some((folder) => fs.existsSync(path.join(folder, lister)))
    );
  } catch {
    return false;
  }
}
