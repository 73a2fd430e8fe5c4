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
  #entry: LedgerEntry | undefined;

  constructor(trees: ScannedTrees, facts: TreeFacts, policy: StopPolicy) {
    this.#trees = trees;
    this.#facts = facts;
    this.#policy = policy;
  }

  guard(): void {
    // A terminal's name may be given to another once we have gone. A pipe's is not.
    const pipes = this.#outputTargets().filter((target) => target.startsWith('pipe:'));
    this.#entry = enterInLedger(this.#trees, [this.#facts.marker, ...pipes], this.#policy);
  }

  rootsChanged(): void {
    this.#entry?.update(this.#facts.roots());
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
