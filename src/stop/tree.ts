import type { Descriptor } from '../base/descriptors.js';
import type { Loop } from '../base/waiting.js';
import type { OnGone, StopPolicy } from './end-tree.js';

/** A run's commands and all that they start, on either kind of host. */
export interface Tree {
  /** To be called once the channels are open, before the first launch. From then on it ends if the caller does, however that comes about. */
  guard(): void;
  /** To be called when a command has started or been reaped. */
  rootsChanged(): void;
  end(policy: StopPolicy, loop: Loop, onGone: OnGone): void;
  /** From now on it may outlive the caller. */
  disown(): void;
  /** With `mayStillEnd`, `end` may follow. */
  release(mayStillEnd: boolean): void;
}

export interface TreeFacts {
  /** Our own children that have not been reaped. */
  roots(): number[];
  marker: string;
  /** The output channels: the number of each one's writing end, and our own end. */
  outputs(): { writeEnd: number; ownEnd: Descriptor }[];
}
