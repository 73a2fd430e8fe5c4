import { now } from '../base/clock.js';
import { type Loop, retry } from '../base/waiting.js';
import type { Job, JobTrees } from '../host/host.js';
import type { OnGone, StopPolicy } from './end-tree.js';
import type { Tree, TreeFacts } from './tree.js';

const JOB_END_MS = 5000;

/** Where the system keeps a tree together, and ends it in one step. */
export function jobTree(trees: JobTrees, { roots }: TreeFacts): Tree {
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
    rootsChanged(): void {
      for (const pid of roots().filter((each) => !added.has(each))) {
        added.add(pid);
        job?.add(pid);
      }
    },
    end(_policy: StopPolicy, loop: Loop, onGone: OnGone): void {
      let isTold = job === undefined;
      job?.end(roots(), loop.blocking, () => {
        isTold = true;
      });
      const deadline = now() + JOB_END_MS;
      const stopWaiting = retry(loop, () => {
        if (!isTold || (job?.isBusy() && now() < deadline)) return false;
        stopWaiting();
        if (isReleased) close();
        onGone(true);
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
