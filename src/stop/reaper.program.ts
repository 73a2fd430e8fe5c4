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

const loop: Timing = {
  blocking: false,
  soon: setImmediate,
  // setTimeout takes Infinity for 1.
  timer: (ms, callback) => (ms === Infinity ? ignore : realTimers.after(ms, callback)),
};
const lines = (process.env.LEDGER ?? '')
  .split(';')
  .filter(Boolean)
  .map((line) => {
    const [marks = '', killSignal, killGrace, times = '', ...pids] = line.trim().split(' ');
    const [since, until] = times.split('-').map((time) => (time === '' ? undefined : Number(time)));
    return { marks, killSignal, killGrace, since, until, pids };
  });
// A command may be older than the watcher, if that replaced one that was killed.
const scanner = new Scanner(findProcessTable(), loop, Math.min(...lines.map(({ since }) => since ?? 0)));

// A first scan, to tell the commands from later processes that have their pids.
scanner.request((scan) => {
  for (const { marks, killSignal, killGrace, since, until, pids } of lines) {
    const isLater = (pid: number): boolean =>
      until !== undefined && typeof scan === 'object' && Number(scan.byPid.get(pid)?.started) > until;
    let roots = pids.map(Number).filter((pid) => !isLater(pid));
    // They are not our children, so a pid that has been seen to be free may be someone else's from then on.
    const livingRoots = (): number[] => {
      roots = roots.filter((pid) => trySignal(pid, 0));
      return roots;
    };
    const policy = { killSignal: killSignal as NodeJS.Signals, killGrace: Number(killGrace), patience: PATIENCE_MS };
    endTree(
      { roots: livingRoots, parent: undefined, marks: () => marks.split(','), since },
      policy,
      scanner,
      loop,
      ignore,
    );
  }
});
