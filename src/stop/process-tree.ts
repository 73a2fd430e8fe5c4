import { isOutOfDescriptors } from '../base/errors.js';
import type { ProcessEntry, ProcessTable } from '../host/host.js';
import { host } from '../host/index.js';

/** Lists every run that a process descends from, so that a run inside a run is found by both. */
export const MARKER_VARIABLE = 'CAPTURE_EXEC_RUNS';

export function addMarker(inherited: string | undefined, marker: string): string {
  return inherited ? `${inherited},${marker}` : marker;
}

export interface TreeClues {
  /** Our own children that have not been reaped, so that their pids are still theirs. */
  roots(): number[];
  marker: string;
  /** Our ends of the command's output channels. */
  channelFds: number[];
}

/**
 * The processes that a command started. A process group would be simpler, but takes the command away from Ctrl-C and
 * the terminal. With /proc, orphans are known by the marker, or by writing to the command's output.
 */
export class ProcessTree {
  readonly table: ProcessTable | undefined;
  readonly roots: () => number[];
  /** There is neither /proc nor `ps`: we know only our own children, and cannot see them die. */
  blind = false;
  readonly #marker: string;
  readonly #channels: Set<string | undefined>;
  #members: ProcessEntry[] = [];

  constructor({ roots, marker, channelFds }: TreeClues) {
    const { trees } = host();
    this.table = 'table' in trees ? trees.table() : undefined;
    this.roots = roots;
    this.#marker = marker;
    this.#channels = new Set(channelFds.flatMap((fd) => this.table?.targetOf?.(process.pid, fd) ?? []));
  }

  /** Searches the whole process table. Members found earlier stay members when they are orphaned. */
  search(): number[] | undefined {
    return this.#update(() => this.#findMembers());
  }

  /** Checks only on the members already found, which is far cheaper. */
  survivors(): number[] | undefined {
    return this.#update(() => this.table?.survivors(this.#members) ?? []);
  }

  /** Returns `undefined` for "try again". */
  #update(find: () => ProcessEntry[]): number[] | undefined {
    try {
      this.#members = find();
      return this.#members.map(({ pid }) => pid);
    } catch (error) {
      if (isOutOfDescriptors(error)) return undefined;
      this.blind = true;
      return this.roots();
    }
  }

  #findMembers(): ProcessEntry[] {
    const all = this.table?.list() ?? [];
    const roots = this.roots();
    const known = new Map(this.#members.map(({ pid, started }) => [pid, started]));
    const found = new Set(
      all.filter(
        ({ pid, parent, started }) =>
          known.get(pid) === started || (parent === process.pid && roots.includes(pid)) || this.#bearsMark(pid),
      ),
    );
    // A Set's iterator also visits what is added on the way.
    for (const member of found) for (const entry of all) if (entry.parent === member.pid) found.add(entry);
    return [...found];
  }

  #bearsMark(pid: number): boolean {
    if (this.table?.variableOf?.(pid, MARKER_VARIABLE)?.split(',').includes(this.#marker)) return true;
    // Only as stdout or stderr: a server such as ssh's master may have been handed the pipe under another number.
    return this.#channels.size > 0 && [1, 2].some((fd) => this.#channels.has(this.table?.targetOf?.(pid, fd)));
  }
}
