import { now } from '../base/clock.js';
import { trySignal } from '../base/signals.js';
import type { Timing } from '../base/waiting.js';
import { ProcessTree, type TreeClues } from './process-tree.js';
import type { Scanner, ScanResult } from './scanner.js';

export interface StopPolicy {
  killSignal: NodeJS.Signals;
  killGrace: number;
  /** How long the commands may take to end by themselves: after Ctrl-C, a second signal would cut a clean-up short. */
  patience?: number;
}

/** A process stuck in the kernel outlives even SIGKILL, and the call must still return. */
const GIVE_UP_MS = 5000;
const SLOWEST_LOOK_MS = 50;

/** Sends `killSignal` to the whole tree, SIGKILL after the grace, and calls back once all of it is gone. */
export function endTree(
  clues: TreeClues,
  policy: StopPolicy,
  scanner: Scanner,
  loop: Timing,
  onGone: () => void,
): void {
  scanner.users += 1;
  const steps = stop(clues, policy, scanner.users === 1 && !loop.blocking ? scanner : undefined);
  const began = now();
  const advance = (step: IteratorResult<Wait, void>): void => {
    if (step.done) {
      scanner.users -= 1;
      onGone();
    } else if (typeof step.value === 'function') {
      step.value(() => advance(steps.next('busy')));
    } else {
      const pause = step.value === 'scan now' ? 0 : Math.min((now() - began) / 4, SLOWEST_LOOK_MS);
      loop.timer(pause, () => scanner.request((result) => advance(steps.next(result))));
    }
  };
  advance(steps.next('busy'));
}

/** A scan, or something that calls back. */
type Wait = 'scan now' | 'scan soon' | ((onDone: () => void) => void);

/** `alone` is the scanner, if this stop may afford a search of its own. */
function* stop(clues: TreeClues, policy: StopPolicy, alone: Scanner | undefined): Generator<Wait, void, ScanResult> {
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
  let members = membersIn(yield 'scan now');
  while (now() < patientUntil && members?.some((pid) => clues.roots().includes(pid)))
    members = membersIn(yield 'scan soon');

  const asked = new Set([...clues.roots(), ...(members ?? [])]);
  const askAll = (): void => {
    for (const pid of asked) askToEnd(pid, killSignal);
  };
  yield (onDone) => {
    // tree-kill signals once and forgets, so those who ignore it are followed up from our own scan.
    if (members && !hasNoTable && alone?.users === 1 && alone.table.signalTrees?.(clues.roots(), killSignal, onDone))
      return;
    askAll();
    onDone();
  };

  const killAt = now() + killGrace;
  // One scan can miss a process that forks and exits, or is in the middle of exec, while the table is read.
  for (let emptyScans = 0; emptyScans < 2 && now() < killAt + GIVE_UP_MS; ) {
    members = membersIn(yield emptyScans > 0 ? 'scan now' : 'scan soon');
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
}

function askToEnd(pid: number, signal: NodeJS.Signals): void {
  // A stopped process handles no signal until it is continued.
  if (trySignal(pid, signal)) trySignal(pid, 'SIGCONT');
}
