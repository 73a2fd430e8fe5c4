import { now } from '../base/clock.js';
import type { Work } from '../capture/work/work.js';

/** A file or DNS request that has not called back for this long may never do so, as with a read of a FIFO. */
const BLOCKED_MS = 1000;

/** A longer gap between two looks was spent computing, or suspended, and not waiting. */
const LONGEST_STEP_MS = 50;

const NAMES: [type: RegExp, name: string][] = [
  [/^(?:Timeout|Immediate)$/, 'a timer'],
  [/SERVERWRAP$/, 'a server'],
  [/^(?:PROCESSWRAP|capture-exec)$/, 'a child process'],
  [/^(?:TCP|UDP|PIPE|TTY)WRAP$/, 'a socket or pipe'],
  [/^(?:WORKER|MESSAGEPORT)$/, 'a worker or message port'],
  [/^(?:FSEVENTWRAP|STATWATCHER)$/, 'a file watcher'],
];

/** Spends `drainTimeout` whenever all that a program has left is work that may never finish. */
export class DrainBudget {
  readonly #chainsCountFrom: number;
  #leftMs: number;
  #lastLook = now();

  constructor(drainTimeout: number) {
    this.#leftMs = drainTimeout;
    this.#chainsCountFrom = now() + drainTimeout;
  }

  /** To be called often. Says whether it has run out. */
  spendOn(pending: Work[]): boolean {
    const stepMs = Math.min(now() - this.#lastLook, LONGEST_STEP_MS);
    this.#lastLook = now();
    if (pending.some((work) => this.#finishesByItself(work))) return false;
    this.#leftMs -= stepMs;
    return this.#leftMs <= 0;
  }

  #finishesByItself({ kind, activeAt, chainBeganAt }: Work): boolean {
    // An interval whose requests overlap would otherwise be waited for without end.
    if (kind === 'handle' || chainBeganAt > this.#chainsCountFrom) return false;
    return (kind !== 'file' && kind !== 'dns') || now() - activeAt < BLOCKED_MS;
  }
}

/** Node makes a request that takes a callback before it checks the arguments. Nothing tells if it then sends it. */
export function mayBeRefused({ type, kind, activeAt }: Work): boolean {
  return (type === 'FSREQCALLBACK' || kind === 'dns') && now() - activeAt >= BLOCKED_MS;
}

export function describeWork(pending: Work[]): string[] {
  const nameOf = ({ type, kind }: Work): string =>
    kind === 'handle' ? (NAMES.find(([pattern]) => pattern.test(type))?.[1] ?? `a ${type}`) : `a ${kind} request`;
  return [...new Set(pending.map(nameOf))];
}
