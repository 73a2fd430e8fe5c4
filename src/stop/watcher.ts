import reaperCode from 'text:./reaper.program.js';
import { isOutOfDescriptors } from '../base/errors.js';
import { IdleWatch } from '../base/idle.js';
import { isDeno, path } from '../base/node.js';
import type { ScannedTrees, WatcherProcess } from '../host/host.js';
import type { StopPolicy } from './end-tree.js';

/**
 * Sleeps until its stdin ends, which is when the caller has gone. If the ledger then has any lines, it hands them to the
 * reaper, and failing that kills the commands themselves. A line is: marks, killSignal, killGrace, the times
 * between which the commands started, pids.
 */
const SCRIPT = `read _; exec <&1 >/dev/null
while read -r marks signal grace times pids; do
  [ "$marks" ] && LEDGER="$LEDGER$marks $signal $grace $times $pids;" && all="$all $pids"
done
[ -z "$LEDGER" ] || LEDGER=$LEDGER "$@" "$REAPER" || kill -KILL $all`;

/** The caller has gone, and nobody waits for a long clean-up. */
const LONGEST_GRACE_MS = 600;

const LINE_SIZE = 256;
const MOST_PIDS = 12;
const BLANK = `${' '.repeat(LINE_SIZE - 1)}\n`;

/** A run's line in the ledger. Updating it does not wake the watcher, so that a command pays only for the write. */
export interface LedgerEntry {
  /** The commands started between `since` and `until`, by the process table's clock if it has one. */
  update(pids: number[], since: number | undefined, until: number | undefined): void;
  /** Removing twice is harmless. */
  remove(): void;
}

/** Ends the trees of a caller that had no chance to: after SIGKILL, an abort, or the termination of its thread. */
class Watcher {
  readonly process: WatcherProcess;
  readonly #freeLines: number[] = [];
  #lineCount = 0;
  readonly #idle: IdleWatch;

  constructor(trees: ScannedTrees) {
    const { PATH = '/usr/bin:/bin', LD_LIBRARY_PATH } = process.env;
    const env = {
      inherits: false,
      changes: { PATH, LD_LIBRARY_PATH, REAPER: reaperCode, DENO_NO_UPDATE_CHECK: '1' },
    };
    const args = ['-c', SCRIPT, 'capture-exec-watcher', ...evalCommand()];
    this.process = trees.startWatcher({ file: '/bin/sh', args, cwd: '/', env });
    this.#idle = new IdleWatch((mayWait) => {
      current = undefined;
      this.process.dismiss(mayWait);
    });
  }

  enter(marks: string[], { killSignal, killGrace }: StopPolicy): LedgerEntry {
    let line: number | undefined = this.#freeLines.pop() ?? this.#lineCount++;
    const update = (pids: number[], since?: number, until?: number): void => {
      const text = `${marks.join(',')} ${killSignal} ${Math.ceil(Math.min(killGrace, LONGEST_GRACE_MS))} ${since ?? ''}-${until ?? ''} ${pids.slice(0, MOST_PIDS).join(' ')}`;
      this.#write(line, text + BLANK.slice(text.length));
    };
    const release = this.#idle.use();
    return {
      update,
      remove: () => {
        if (line === undefined) return;
        this.#write(line, BLANK);
        this.#freeLines.push(line);
        line = undefined;
        release();
      },
    };
  }

  #write(line: number | undefined, text: string): void {
    if (line !== undefined) this.process.write(text, line * LINE_SIZE);
  }
}

let current: Watcher | undefined;

/** `undefined` where no watcher can be had, as with no /bin/sh. Throws only when out of descriptors. */
export function enterInLedger(trees: ScannedTrees, marks: string[], policy: StopPolicy): LedgerEntry | undefined {
  try {
    current?.process.revive();
    current ??= new Watcher(trees);
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
  }
  return current?.enter(marks, policy);
}

/** The command that runs a script given as its argument. An application that was packed into an executable, or Electron, would start itself again. */
function evalCommand(): string[] {
  if (!/^(?:node|nodejs|bun|deno)[\d.-]*$/.test(path.basename(process.execPath))) return ['false'];
  return [process.execPath, isDeno ? 'eval' : '-e'];
}
