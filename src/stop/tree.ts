import { now } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { type Loop, retry } from '../base/waiting.js';
import type { Job, JobTrees, ProcessTable, ScannedTrees } from '../host/host.js';
import { host } from '../host/index.js';
import { endTree, type StopPolicy } from './end-tree.js';
import { Scanner } from './scanner.js';
import { enterInLedger, type LedgerEntry } from './watcher.js';

/** A run's commands and all that they start, on either kind of host. */
export interface Tree {
  /** To be called before the first launch. From then on it ends if the caller does, however that comes about. */
  guard(): void;
  /** Lets an orphan be found by the output that it holds, even after the caller has gone. */
  noteOutputs(): void;
  /** To be called when a command has started or been reaped. */
  rootsChanged(): void;
  end(policy: StopPolicy, loop: Loop, onGone: () => void): void;
  /** From now on it may outlive the caller. */
  disown(): void;
  /** With `mayStillEnd`, `end` may follow. */
  release(mayStillEnd: boolean): void;
}

export interface TreeFacts {
  /** Our own children that have not been reaped. */
  roots(): number[];
  marker: string;
  /** Our ends of the output channels that are open. A terminal's name is given as it is. */
  outputs(): (number | string)[];
}

export function openTree(facts: TreeFacts, policy: StopPolicy): Tree {
  const { trees } = host();
  return 'openJob' in trees ? jobTree(trees, facts) : scannedTree(trees, facts, policy);
}

const blockingScanners = new WeakMap<Loop, Scanner>();
let sharedScanner: Scanner | undefined;

function scannerFor(table: ProcessTable, loop: Loop): Scanner {
  if (!loop.blocking) {
    if (!sharedScanner?.users) sharedScanner = new Scanner(table, loop);
    return sharedScanner;
  }
  const scanner = blockingScanners.get(loop) ?? new Scanner(table, loop);
  blockingScanners.set(loop, scanner);
  return scanner;
}

function scannedTree(trees: ScannedTrees, { roots, marker, outputs }: TreeFacts, policy: StopPolicy): Tree {
  const table = trees.table();
  let entry: LedgerEntry | undefined;
  const targetOf = (output: number | string): string[] | string =>
    typeof output === 'string' ? output : (table.targetOf?.(process.pid, output) ?? []);
  const lasting = [marker];
  const disown = (): void => entry?.remove();
  return {
    guard(): void {
      entry = enterInLedger(trees, lasting, policy);
    },
    noteOutputs(): void {
      // Only a pipe's name is sure to mean the same once we have gone.
      lasting.push(
        ...outputs()
          .flatMap(targetOf)
          .filter((target) => target.startsWith('pipe:')),
      );
      entry?.update(lasting, roots());
    },
    rootsChanged: () => entry?.update(lasting, roots()),
    end(finalPolicy: StopPolicy, loop: Loop, onGone: () => void): void {
      const marks = (): string[] => [marker, ...outputs().flatMap(targetOf)];
      endTree({ roots, parent: process.pid, marks }, finalPolicy, scannerFor(table, loop), loop, onGone);
    },
    disown,
    release: disown,
  };
}

const JOB_END_MS = 5000;

function jobTree(trees: JobTrees, { roots }: TreeFacts): Tree {
  let job: Job | undefined;
  let isReleased = false;
  const added = new Set<number>();
  const close = (): void => {
    job?.close();
    job = undefined;
  };
  return {
    guard(): void {
      job = trees.openJob();
    },
    noteOutputs: ignore,
    rootsChanged(): void {
      for (const pid of roots()) if (!added.has(pid) && added.add(pid)) job?.add(pid);
    },
    end(_policy: StopPolicy, loop: Loop, onGone: () => void): void {
      job?.end(roots());
      const deadline = now() + JOB_END_MS;
      const stopWaiting = retry(loop, () => {
        if (job?.isBusy() && now() < deadline) return false;
        stopWaiting();
        if (isReleased) close();
        onGone();
        return true;
      });
    },
    disown: () => job?.disown(),
    release(mayStillEnd: boolean): void {
      isReleased = true;
      job?.disown();
      if (!mayStillEnd || !job?.isBusy()) close();
    },
  };
}
