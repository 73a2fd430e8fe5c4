import { now } from '../base/clock.js';
import { trySignal } from '../base/signals.js';
import { type Loop, retry } from '../base/waiting.js';
import { host } from '../host/index.js';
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
  const { trees } = host();
  if ('end' in trees) {
    trees.end(tree.roots(), loop, () => {
      for (const pid of tree.roots()) host().sendSignal(pid, 'SIGKILL');
      loop.soon(onGone);
    });
    return;
  }
  const members = tree.search();
  // tree-kill signals once and forgets, so those who ignore it are followed up from the search above.
  const followUp = (): void => outlast(tree, policy, loop, new Set(members), onGone);
  if (members && !tree.blind && !loop.blocking && tree.table?.signalTrees?.(tree.roots(), policy.killSignal, followUp))
    return;
  const asked = new Set([...tree.roots(), ...(members ?? [])]);
  for (const pid of asked) askToEnd(pid, policy.killSignal);
  outlast(tree, policy, loop, asked, onGone);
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
      if (killing && (!trySignal(pid, 'SIGKILL') || tree.blind)) beyondReach.add(pid);
      if (!killing && !asked.has(pid)) askToEnd(pid, policy.killSignal);
      asked.add(pid);
    }
    // One search can miss a process that forks and exits, or is in the middle of exec, while the table is read.
    emptySearches = members?.length === 0 ? emptySearches + 1 : 0;
    if (emptySearches === 2 || now() > killAt + GIVE_UP_MS) {
      stopRetrying();
      // Harmless to one that has exited; needed for one that the table hides, as /proc does under hidepid.
      for (const pid of tree.roots()) trySignal(pid, 'SIGKILL');
      onGone();
    }
    return emptySearches > 0;
  });
}

function askToEnd(pid: number, signal: NodeJS.Signals): void {
  // A stopped process handles no signal until it is continued.
  if (trySignal(pid, signal)) trySignal(pid, 'SIGCONT');
}
