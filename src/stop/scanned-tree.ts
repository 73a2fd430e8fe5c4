import type { Descriptor } from '../base/descriptors.js';
import type { Loop } from '../base/waiting.js';
import type { ScannedTrees } from '../host/host.js';
import { endTree, type OnGone, type StopPolicy } from './end-tree.js';
import { scannerFor } from './scanner.js';
import type { Tree, TreeFacts } from './tree.js';
import { enterInLedger, type LedgerEntry } from './watcher.js';

/** Where a tree is found in the process table, by us or else by the watcher. */
export class ScannedTree implements Tree {
  readonly #trees: ScannedTrees;
  readonly #facts: TreeFacts;
  readonly #policy: StopPolicy;
  #channels: { mark: string; ownEnd: Descriptor }[] = [];
  #since: number | undefined;
  #entry: LedgerEntry | undefined;

  constructor(trees: ScannedTrees, facts: TreeFacts, policy: StopPolicy) {
    this.#trees = trees;
    this.#facts = facts;
    this.#policy = policy;
  }

  guard(): void {
    const table = this.#trees.table();
    this.#since = table.clock?.();
    this.#channels = this.#facts.outputs().flatMap(({ writeEnd, ownEnd }) => {
      const mark = table.channelOf?.(process.pid, writeEnd);
      return mark === undefined ? [] : { mark, ownEnd };
    });
    // The number of a terminal or a file goes to another once we have closed it, or have gone. A pipe's does not.
    const lasting = this.#channels.map(({ mark }) => mark).filter((mark) => mark.startsWith('pipe:'));
    this.#entry = enterInLedger(this.#trees, [this.#facts.marker, ...lasting], this.#policy);
    // Before the launch, as the command may be the very thing that kills the caller.
    this.rootsChanged();
  }

  rootsChanged(): void {
    const roots = this.#facts.roots();
    // Read now, so that it is later than the start of each root.
    const until = roots.length > 0 ? this.#trees.table().clock?.() : undefined;
    this.#entry?.update(roots, this.#since, until);
  }

  end(policy: StopPolicy, loop: Loop, onGone: OnGone): void {
    const { roots, marker } = this.#facts;
    const marks = (): string[] => [
      marker,
      ...this.#channels.filter(({ ownEnd }) => ownEnd.open).map(({ mark }) => mark),
    ];
    const clues = { roots, parent: process.pid, marks, since: this.#since };
    endTree(clues, policy, scannerFor(this.#trees.table(), loop), loop, onGone);
  }

  disown(): void {
    this.#entry?.remove();
  }

  release(): void {
    this.disown();
  }
}
