import { expect, test } from 'vitest';
import { procTable } from '../../src/host/linux/proc.js';
import { psTable } from '../../src/host/posix/ps.js';
import { EventLoop } from '../../src/loop/event-loop.js';
import { ProcessTree } from '../../src/stop/process-tree.js';
import { Scanner } from '../../src/stop/scanner.js';
import { observe } from '../support/index.js';

test.each([
  ['/proc', procTable],
  ['ps', psTable],
])('through %s, a process that has taken over a pid is not the one that had it', async (_, table) => {
  const { subprocess, ended } = observe('sleep', ['60']);
  const scan = () => new Promise((resolve) => new Scanner(table, new EventLoop()).request(resolve));
  const current = await scan();
  const entry = current.byPid.get(subprocess.pid);
  expect(entry.parent).toBe(process.pid);
  /** What is left in `later` of a tree whose root was last seen as `seen`. */
  const survivors = (seen, later) => {
    const roots = [seen.pid];
    const tree = new ProcessTree({ roots: () => roots.splice(0), parent: process.pid, marks: () => [] });
    expect(tree.membersIn({ ...current, byPid: new Map([[seen.pid, seen]]) })).toEqual([seen.pid]);
    return tree.membersIn(later);
  };
  expect([survivors({ ...entry, started: '1' }, current), survivors(entry, current)]).toEqual([[], [entry.pid]]);
  subprocess.kill();
  await ended;
  expect(survivors(entry, await scan())).toEqual([]);
});
