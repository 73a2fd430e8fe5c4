import { expect, test } from 'vitest';
import { procTable } from '../../src/host/linux/proc.js';
import { psTable } from '../../src/host/posix/ps.js';
import { observe } from '../support/index.js';

test.each([
  ['/proc', procTable],
  ['ps', psTable],
])('through %s, a process that has taken over a pid is not the one that had it', async (_, table) => {
  const { subprocess, ended } = observe('sleep', ['60']);
  const current = table.list().find(({ pid }) => pid === subprocess.pid);
  const earlier = { ...current, started: '1' };
  expect(current.parent).toBe(process.pid);
  expect(table.survivors([earlier, current])).toEqual([current]);
  subprocess.kill();
  await ended;
  expect(table.survivors([current])).toEqual([]);
});
