import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, test } from 'vitest';
import { leaksSince, snapshot } from './leaks.js';

test('the leak detector sees each kind of leak', async () => {
  const before = snapshot();
  const file = path.join(os.tmpdir(), 'leaked');
  const fd = fs.openSync(file, 'w');
  const child = spawn('sleep', ['60'], { stdio: 'ignore' });
  // More than the test runner's own, which come and go.
  const timers = Array.from({ length: 10 }, () => setTimeout(() => {}, 60_000));
  process.on('SIGHUP', clearTimeout);

  const leaks = await leaksSince(before, 0);

  process.off('SIGHUP', clearTimeout);
  timers.forEach(clearTimeout);
  fs.closeSync(fd);
  fs.rmSync(file);
  child.kill();
  await once(child, 'exit');
  expect(leaks).toEqual(
    expect.arrayContaining([
      `descriptor ${file}`,
      `child ${child.pid}`,
      'timer',
      'listener process SIGHUP',
      'temp file leaked',
    ]),
  );
});
