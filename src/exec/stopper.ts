import { now } from '../base/clock.js';
import type { Loop } from '../base/waiting.js';
import type { ExecPlan } from '../options/plan-exec.js';
import type { OnGone } from '../stop/end-tree.js';
import { openTree } from '../stop/open-tree.js';
import type { Tree } from '../stop/tree.js';
import type { Stages } from './stages.js';
import type { Wiring } from './wiring.js';

const INTERRUPT_PATIENCE_MS = 1000;

/** A command that exited this shortly before the caller noticed a signal has probably had the same one. */
const SAME_SIGNAL_MS = 100;

/** Decides when a run's tree is ours to end, and ends it at most once. */
export class Stopper {
  readonly tree: Tree;
  /** Ctrl-C has reached the command too, unless that is in a session of its own. So it first gets a moment to end by itself. */
  isPatient = false;
  isUnderWay = false;
  /** A stop had no process table to find them in. */
  mayHaveLeftDescendants = false;
  readonly #plan: ExecPlan;
  readonly #loop: Loop;
  readonly #stages: Stages;
  readonly #onGone: (() => void)[];
  /** When the command ended by itself. From then on its descendants are not ours to end, unless we are asked to. */
  #endedAt: number | undefined;

  constructor(plan: ExecPlan, loop: Loop, stages: Stages, wiring: Wiring, onGone: () => void) {
    this.#plan = plan;
    this.#loop = loop;
    this.#stages = stages;
    this.#onGone = [onGone];
    this.tree = openTree(
      { roots: () => stages.livePids(), marker: stages.marker, outputs: () => wiring.outputEnds },
      plan,
    );
  }

  stagesChanged(haveAllStarted: boolean): void {
    if (haveAllStarted && this.#stages.ended && !this.#stages.stopped && this.#plan.drainTimeout !== Infinity) {
      this.#endedAt = now();
      this.tree.disown();
    } else {
      this.tree.rootsChanged();
    }
  }

  stop(): void {
    if (this.#stages.stopped) return;
    this.isUnderWay = true;
    this.#end(this.#loop, (wasSeenWhole) => {
      this.mayHaveLeftDescendants = !wasSeenWhole;
      this.isUnderWay = false;
      for (const callback of this.#onGone.splice(0)) callback();
    });
  }

  /** At once, if no stop is under way. */
  whenGone(callback: () => void): void {
    if (this.isUnderWay) this.#onGone.push(callback);
    else callback();
  }

  /** On a loop that runs to its end before the caller goes, since ours may never turn again. */
  stopWithCaller(loop: Loop, signal: NodeJS.Signals | undefined, onGone: () => void): void {
    if (this.#endedAt !== undefined && !(signal && now() - this.#endedAt < SAME_SIGNAL_MS)) {
      onGone();
      return;
    }
    this.isPatient = signal === 'SIGINT';
    this.#end(loop, () => {
      this.tree.disown();
      onGone();
    });
  }

  #end(loop: Loop, onGone: OnGone): void {
    const { killSignal, killGrace, newSession } = this.#plan;
    const patience = this.isPatient && !newSession ? Math.min(killGrace, INTERRUPT_PATIENCE_MS) : 0;
    this.#stages.stopped = true;
    this.tree.end({ killSignal, killGrace, patience }, loop, onGone);
  }
}
