// What the watcher runs if the caller has gone and left commands: see watcher.ts for the lines of the ledger.

import { realTimers } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { trySignal } from '../base/signals.js';
import type { Timing } from '../base/waiting.js';
import { findProcessTable } from '../host/process-table.js';
import { endTree } from './end-tree.js';
import { Scanner } from './scanner.js';

/** Nobody knows why the caller went. If it was Ctrl-C, the commands are cleaning up. */
const PATIENCE_MS = 300;
const LONGEST_GRACE_MS = 600;

const loop: Timing = {
  blocking: false,
  soon: setImmediate,
  timer: (ms, callback) => realTimers.after(ms, callback),
};
const scanner = new Scanner(findProcessTable(), loop, process.ppid);

for (const line of process.env.LEDGER?.split(';').filter(Boolean) ?? []) {
  const [marks = '', killSignal, killGrace, ...pids] = line.trim().split(' ');
  let roots = pids.map(Number);
  const policy = {
    killSignal: killSignal as NodeJS.Signals,
    killGrace: Math.min(Number(killGrace), LONGEST_GRACE_MS),
    patience: PATIENCE_MS,
  };
  // They are not our children, so a pid that has been seen to be free may be someone else's from then on.
  const livingRoots = (): number[] => {
    roots = roots.filter((pid) => trySignal(pid, 0));
    return roots;
  };
  endTree({ roots: livingRoots, parent: undefined, marks: () => marks.split(',') }, policy, scanner, loop, ignore);
}
