import type { ProcessEntry } from '../host/host.js';
import type { Scan } from './scanner.js';

export interface TreeClues {
  /** The commands themselves, until they are reaped and their pids may go to others. */
  roots(): number[];
  /** Whose children the roots are, if that is known. */
  parent: number | undefined;
  /** The run's marker, and what its output channels are open on. */
  marks(): string[];
  /** By the table's clock, just before the first command started. An older process is no descendant, whatever it holds. */
  since?: number | undefined;
}

/**
 * The processes that a command started. A process group would be simpler, but takes the command away from Ctrl-C and
 * the terminal. With /proc, orphans are known by the marker, or by writing to the command's output.
 */
export class ProcessTree {
  readonly #clues: TreeClues;
  #members: ProcessEntry[] = [];

  constructor(clues: TreeClues) {
    this.#clues = clues;
  }

  /** Parents come before their children. Members found earlier stay members when they are orphaned. */
  membersIn({ byPid, byParent, byClue }: Scan): number[] {
    const { roots, parent, marks, since } = this.#clues;
    const found = new Set<ProcessEntry>();
    const addIf = (pid: number, test: (entry: ProcessEntry) => boolean): void => {
      const entry = byPid.get(pid);
      if (entry && test(entry)) found.add(entry);
    };
    for (const { pid, started } of this.#members) addIf(pid, (entry) => entry.started === started);
    for (const pid of roots()) addIf(pid, (entry) => entry.parent === (parent ?? entry.parent));
    for (const { pid } of marks().flatMap((mark) => byClue.get(mark) ?? []))
      addIf(pid, ({ started }) => since === undefined || Number(started) >= since);
    addDescendants(found, byParent);
    // A shell whose child is signalled first goes on to its next command.
    const tops = [...found].filter((entry) => !found.has(byPid.get(entry.parent) as ProcessEntry));
    this.#members = [...addDescendants(new Set(tops), byParent)];
    return this.#members.map(({ pid }) => pid);
  }
}

function addDescendants(entries: Set<ProcessEntry>, byParent: Scan['byParent']): Set<ProcessEntry> {
  // A Set's iterator also visits what is added on the way.
  for (const { pid } of entries) for (const child of byParent.get(pid) ?? []) entries.add(child);
  return entries;
}
