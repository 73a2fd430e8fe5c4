import treeKill from 'tree-kill';
import { fs, path } from '../../base/node.js';
import type { ProcessTable } from '../host.js';
import { findProcessTable } from '../process-table.js';
import { denoAllows } from '../runtime.js';
import { psTable } from './ps.js';

/** The process table. Where that is `ps`, tree-kill sends the first signal. */
export function tableWithTreeKill(): ProcessTable {
  const table = findProcessTable();
  return table === psTable ? { ...table, signalTrees: signalWithTreeKill } : table;
}

function signalWithTreeKill(roots: number[], signal: NodeJS.Signals, onSent: () => void): boolean {
  if (roots.length === 0 || !treeKillCanRun()) return false;
  let pending = roots.length;
  for (const pid of roots) treeKill(pid, signal, () => --pending === 0 && onSent());
  return true;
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
