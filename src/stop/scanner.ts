import { now } from '../base/clock.js';
import { isOutOfDescriptors } from '../base/errors.js';
import { inSlices, type Loop, type Timing } from '../base/waiting.js';
import type { ProcessEntry, ProcessTable } from '../host/host.js';
import { MARKER_VARIABLE } from './marker.js';

/** One reading of the process table. */
export interface Scan {
  byPid: Map<number, ProcessEntry>;
  byParent: Map<number, ProcessEntry[]>;
  /** By each of its markers, and by what its stdout and stderr are open on. */
  byClue: Map<string, ProcessEntry[]>;
}

/** 'unreadable' is a table that cannot be read at all, and 'busy' one that cannot be read just now. */
export type ScanResult = Scan | 'unreadable' | 'busy';

/** After a scan, the rest is this many times as long, which bounds the share of the CPU that scans take. */
const REST_FACTOR = 3;
const LONGEST_REST_MS = 400;

/** Reads the process table once for all the stops that are waiting. */
export class Scanner {
  readonly table: ProcessTable;
  /** How many stops are using it. */
  users = 0;
  readonly #loop: Timing;
  readonly #since: number | undefined;
  #waiting: ((result: ScanResult) => void)[] = [];
  #isBusy = false;
  #restUntil = 0;

  constructor(table: ProcessTable, loop: Timing, since?: number) {
    this.table = table;
    this.#loop = loop;
    this.#since = since;
  }

  /** Calls back with a scan that begins after this call. */
  request(onScan: (result: ScanResult) => void): void {
    this.#waiting.push(onScan);
    this.#schedule();
  }

  #schedule(): void {
    if (this.#isBusy || this.#waiting.length === 0) return;
    this.#isBusy = true;
    this.#loop.timer(Math.max(this.#restUntil - now(), 0), () => inSlices(this.#loop, this.#serve()));
  }

  *#serve(): Generator<void> {
    const waiting = this.#waiting.splice(0);
    const began = now();
    let result: ScanResult;
    try {
      result = yield* this.#scan();
    } catch (error) {
      result = isOutOfDescriptors(error) ? 'busy' : 'unreadable';
    }
    // A stop that is alone has nobody to share with, and would only be kept waiting.
    if (this.users > 1) this.#restUntil = now() + Math.min((now() - began) * REST_FACTOR, LONGEST_REST_MS);
    for (const onScan of waiting) yield onScan(result);
    this.#isBusy = false;
    this.#schedule();
  }

  *#scan(): Generator<void, Scan> {
    const { table } = this;
    const scan: Scan = { byPid: new Map(), byParent: new Map(), byClue: new Map() };
    for (const entry of table.list(this.#since)) {
      const { pid, parent } = entry;
      scan.byPid.set(pid, entry);
      addTo(scan.byParent, parent, entry);
      const markers = table.variableOf?.(pid, MARKER_VARIABLE)?.split(',') ?? [];
      // Only stdout and stderr: a server such as ssh's master may have been handed a pipe under another number.
      for (const clue of [...markers, table.channelOf?.(pid, 1), table.channelOf?.(pid, 2)]) {
        if (clue) addTo(scan.byClue, clue, entry);
      }
      yield;
    }
    return scan;
  }
}

const blockingScanners = new WeakMap<Loop, Scanner>();
let sharedScanner: Scanner | undefined;

/** Stops share a scanner, as far as they share a loop. */
export function scannerFor(table: ProcessTable, loop: Loop): Scanner {
  if (!loop.blocking) {
    if (!sharedScanner?.users) sharedScanner = new Scanner(table, loop);
    return sharedScanner;
  }
  const scanner = blockingScanners.get(loop) ?? new Scanner(table, loop);
  blockingScanners.set(loop, scanner);
  return scanner;
}

function addTo<Key>(index: Map<Key, ProcessEntry[]>, key: Key, entry: ProcessEntry): void {
  const entries = index.get(key);
  if (entries) entries.push(entry);
  else index.set(key, [entry]);
}
