import fs from 'node:fs';
import path from 'node:path';
import { now } from '../base/clock.js';
import { loadPackage } from '../base/packages.js';
import { sendSignal } from '../base/signals.js';
import { type Loop, retry } from '../base/waiting.js';
import { runUtility } from '../host/utility.js';
import type { ProcessTree } from './process-tree.js';

export interface StopPolicy {
  killSignal: NodeJS.Signals;
  killGrace: number;
}

/** A process stuck in the kernel outlives even SIGKILL, and the call must still return. */
const GIVE_UP_MS = 5000;
const INTERRUPT_GRACE_MS = 1000;

/** Sends `killSignal` to the whole tree, SIGKILL after the grace, and calls back once all of it is gone. */
export function endTree(tree: ProcessTree, policy: StopPolicy, loop: Loop, onGone: () => void): void {
  if (process.platform === 'win32') {
    taskKill(tree, loop, onGone);
    return;
  }
  const members = tree.search();
  if (
    members !== undefined &&
    !tree.usesProc &&
    !tree.blind &&
    !loop.blocking &&
    treeKillCanRun() &&
    tree.roots().length > 0
  ) {
    // tree-kill signals once and forgets, so those who ignore it are followed up from the search above.
    treeKill(tree, policy.killSignal, () => outlast(tree, policy, loop, new Set(members), onGone));
  } else {
    const asked = new Set([...tree.roots(), ...(members ?? [])]);
    for (const pid of asked) askToEnd(pid, policy.killSignal);
    outlast(tree, policy, loop, asked, onGone);
  }
}

/** Ctrl-C has reached the command too, and a second signal would cut its clean-up short. So wait a little first. */
export function endTreeAfterInterrupt(tree: ProcessTree, policy: StopPolicy, loop: Loop, onGone: () => void): void {
  const deadline = now() + Math.min(policy.killGrace, INTERRUPT_GRACE_MS);
  tree.search();
  const stopWaiting = retry(loop, () => {
    if (now() < deadline && tree.survivors()?.some((pid) => tree.roots().includes(pid))) return false;
    stopWaiting();
    endTree(tree, policy, loop, onGone);
    return true;
  });
}

function outlast(tree: ProcessTree, policy: StopPolicy, loop: Loop, asked: Set<number>, onGone: () => void): void {
  const killAt = now() + policy.killGrace;
  const beyondReach = new Set<number>();
  const reachable = (pids: number[] | undefined): number[] | undefined => pids?.filter((pid) => !beyondReach.has(pid));
  let emptySearches = 0;

  const stopRetrying = retry(loop, () => {
    const killing = now() >= killAt;
    // While a known member lives, leave newcomers alone: they may be its clean-up.
    if (!killing && reachable(tree.survivors())?.length) return false;
    const members = reachable(tree.search());
    for (const pid of members ?? tree.roots()) {
      if (killing && (!sendSignal(pid, 'SIGKILL') || tree.blind)) beyondReach.add(pid);
      if (!killing && !asked.has(pid)) askToEnd(pid, policy.killSignal);
      asked.add(pid);
    }
    // One search can miss a process that forks and exits, or is in the middle of exec, while the table is read.
    emptySearches = members?.length === 0 ? emptySearches + 1 : 0;
    if (emptySearches === 2 || now() > killAt + GIVE_UP_MS) {
      stopRetrying();
      // Harmless to one that has exited; needed for one that the table hides, as /proc does under hidepid.
      for (const pid of tree.roots()) sendSignal(pid, 'SIGKILL');
      onGone();
    }
    return emptySearches > 0;
  });
}

function askToEnd(pid: number, signal: NodeJS.Signals): void {
  // A stopped process handles no signal until it is continued.
  if (sendSignal(pid, signal)) sendSignal(pid, 'SIGCONT');
}

function treeKill(tree: ProcessTree, signal: NodeJS.Signals, onSent: () => void): void {
  const roots = tree.roots();
  let pending = roots.length;
  for (const pid of roots) loadPackage('tree-kill')(pid, signal, () => --pending === 0 && onSent());
}

/** tree-kill crashes the process if the program that it lists children with is missing. */
function treeKillCanRun(): boolean {
  const lister = process.platform === 'darwin' ? 'pgrep' : 'ps';
  try {
    return (process.env.PATH ?? '').split(':').some((folder) => fs.existsSync(path.join(folder, lister)));
  } catch {
    return false;
  }
}

/** Windows ends a tree in one forceful step. */
function taskKill(tree: ProcessTree, loop: Loop, onGone: () => void): void {
  const endRoots = (): void => {
    for (const pid of tree.roots()) sendSignal(pid, 'SIGKILL');
    loop.soon(onGone);
  };
  if (!loop.blocking && tree.roots().length > 0) {
    treeKill(tree, 'SIGKILL', endRoots);
    return;
  }
  for (const pid of tree.roots()) {
    try {
      runUtility('taskkill', ['/pid', String(pid), '/T', '/F']);
    } catch {
      // It had just ended, or we can end only the command itself.
    }
  }
  endRoots();
}
