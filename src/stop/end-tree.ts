import { now } from '../base/clock.js';
import { trySignal } from '../base/signals.js';
import type { Timing } from '../base/waiting.js';
import { Sequence, type Steps } from '../loop/sequence.js';
import { ProcessTree, type TreeClues } from './process-tree.js';
import type { Scanner, ScanResult } from './scanner.js';

export interface StopPolicy {
  killSignal: NodeJS.Signals;
  killGrace: number;
  /** How long the commands may take to end by themselves: after Ctrl-C, a second signal would cut a clean-up short. */
  patience?: number;
}

/** `wasSeenWhole` is false if there was no process table, so that only the commands themselves were ended. */
export type OnGone = (wasSeenWhole: boolean) => void;

/** A process stuck in the kernel outlives even SIGKILL, and the call must still return. */
const GIVE_UP_MS = 5000;
const SLOWEST_LOOK_MS = 50;

/** Sends `killSignal` to the whole tree, SIGKILL after the grace, and calls back once all of it is gone. */
export function endTree(clues: TreeClues, policy: StopPolicy, scanner: Scanner, loop: Timing, onGone: OnGone): void {
  const sequence = new Sequence(loop);
  function* steps(): Steps {
    scanner.users += 1;
    const wasSeenWhole = yield* stop(clues, policy, scanner, sequence);
    scanner.users -= 1;
    onGone(wasSeenWhole);
  }
  sequence.start(steps());
}

function* stop(clues: TreeClues, policy: StopPolicy, scanner: Scanner, sequence: Sequence): Steps<boolean> {
  const began = now();
  function* scan(when: 'now' | 'soon'): Steps<ScanResult> {
    if (when === 'soon') yield { until: () => false, limitMs: Math.min((now() - began) / 4, SLOWEST_LOOK_MS) };
    return yield* sequence.callback<ScanResult>((onScan) => scanner.request(onScan));
  }
  const { killSignal, killGrace, patience = 0 } = policy;
  const tree = new ProcessTree(clues);
  const beyondReach = new Set<number>();
  let hasNoTable = false;
  /** `undefined` is "try again". Without a table we know only our own children, and cannot see them die. */
  const membersIn = (result: ScanResult): number[] | undefined => {
    hasNoTable ||= result === 'unreadable';
    if (result === 'busy') return undefined;
    return (result === 'unreadable' ? clues.roots() : tree.membersIn(result)).filter((pid) => !beyondReach.has(pid));
  };

  const patientUntil = now() + patience;
  let members = membersIn(yield* scan('now'));
  while (now() < patientUntil && members?.some((pid) => clues.roots().includes(pid)))
    members = membersIn(yield* scan('soon'));

  const asked = new Set([...clues.roots(), ...(members ?? [])]);
  for (const pid of asked) askToEnd(pid, killSignal);

  const killAt = now() + killGrace;
  // One scan can miss a process that forks and exits, or is in the middle of exec, while the table is read.
  for (let emptyScans = 0; emptyScans < 2 && now() < killAt + GIVE_UP_MS; ) {
    members = membersIn(yield* scan(emptyScans > 0 ? 'now' : 'soon'));
    emptyScans = members?.length === 0 ? emptyScans + 1 : 0;
    if (now() >= killAt) {
      for (const pid of members ?? clues.roots()) if (!trySignal(pid, 'SIGKILL') || hasNoTable) beyondReach.add(pid);
    } else if (members?.every((pid) => !asked.has(pid))) {
      // Only once no known member lives: until then, newcomers may be its clean-up.
      for (const pid of members) askToEnd(pid, killSignal);
      for (const pid of members) asked.add(pid);
    }
  }
  // Harmless to one that has exited; needed for one that the table hides, as /proc does under hidepid.
  if (clues.parent !== undefined) for (const pid of clues.roots()) trySignal(pid, 'SIGKILL');
  return !hasNoTable;
}

function askToEnd(pid: number, signal: NodeJS.Signals): void {
  // A stopped process handles no signal until it is continued.
  if (trySignal(pid, signal)) trySignal(pid, 'SIGCONT');
}
