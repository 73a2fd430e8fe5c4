import type { Loop } from '../base/waiting.js';
import type { ScannedTrees } from '../host/host.js';
import { endTree, type StopPolicy } from './end-tree.js';
import { scannerFor } from './scanner.js';
import type { Tree, TreeFacts } from './tree.js';
import { enterInLedger, type LedgerEntry } from './watcher.js';

/** Where a tree is found in the process table, by us or else by the watcher. */
export class ScannedTree implements Tree {
  readonly #trees: ScannedTrees;
  readonly #facts: TreeFacts;
  readonly #policy: StopPolicy;
  /** What the tree is known by even after the caller has gone. */
  #lastingMarks: string;
  #entry: LedgerEntry | undefined;

  constructor(trees: ScannedTrees, facts: TreeFacts, policy: StopPolicy) {
    this.#trees = trees;
    this.#facts = facts;
    this.#policy = policy;
    this.#lastingMarks = facts.marker;
  }

  guard(): void {
    this.#entry = enterInLedger(this.#trees, this.#lastingMarks, this.#policy);
  }

  noteOutputs(): void {
    // Only a pipe's name is sure to mean the same once we have gone.
    for (const target of this.#outputTargets()) if (target.startsWith('pipe:')) this.#lastingMarks += `,${target}`;
    this.rootsChanged();
  }

  rootsChanged(): void {
    this.#entry?.update(this.#lastingMarks, this.#facts.roots());
  }

  end(policy: StopPolicy, loop: Loop, onGone: () => void): void {
    const { roots, marker } = this.#facts;
    const clues = { roots, parent: process.pid, marks: () => [marker, ...this.#outputTargets()] };
    endTree(clues, policy, scannerFor(this.#trees.table(), loop), loop, onGone);
  }

  disown(): void {
    this.#entry?.remove();
  }

  release(): void {
    this.disown();
  }

  #outputTargets(): string[] {
    const table = this.#trees.table();
    return this.#facts
      .outputs()
      .flatMap((output) => (typeof output === 'string' ? output : (table.targetOf?.(process.pid, output) ?? [])));
  }
}
