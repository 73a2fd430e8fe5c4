import treeKill from 'tree-kill';
import { childProcess } from '../../base/node.js';
import { trySignal } from '../../base/signals.js';
import { intercept } from '../../bundled/child-process.js';
import { denoAllows } from '../deno-permissions.js';
import { systemProgram } from './environment.js';

const OPTIONS = { timeout: 5000, windowsHide: true };

/** Ends processes, and their descendants as far as their parents still live, by tree-kill's `taskkill /T /F`. */
export function killTrees(roots: number[], isBlocking: boolean, onDone: () => void): void {
  let left = roots.length;
  if (left === 0) onDone();
  // tree-kill would give its line to a shell, which looks for taskkill in the current folder first.
  const exec = (line: string, onExit: () => void): void => runTaskkill(line.split(' ').slice(1), isBlocking, onExit);
  for (const pid of roots) {
    intercept({ exec }, () =>
      treeKill(pid, 'SIGKILL', () => {
        // In case taskkill could not run.
        trySignal(pid, 'SIGKILL');
        left -= 1;
        if (left === 0) onDone();
      }),
    );
  }
}

function runTaskkill(args: string[], isBlocking: boolean, onExit: () => void): void {
  const file = systemProgram('taskkill.exe');
  try {
    if (denoAllows('run') && !isBlocking) {
      childProcess.execFile(file, args, OPTIONS, onExit);
      return;
    }
    if (denoAllows('run')) childProcess.execFileSync(file, args, { ...OPTIONS, stdio: 'ignore' });
  } catch {
    // The process had just ended, or we can end only the command itself.
  }
  onExit();
}
