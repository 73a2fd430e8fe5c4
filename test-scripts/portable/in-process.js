import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertExit, capture, captureExec, captureMain } from 'capture-exec';
import { assertHas, child, folderWith } from './support.js';

test('capture takes the console, the streams and a pass-through', async () => {
  const result = await capture(async () => {
    console.log('log');
    process.stderr.write('write');
    await captureExec(...child('print', 'child', '', 0), { passThrough: true });
  });
  assertHas(result, { stdout: 'log\nchild', stderr: 'write' });
});

test('captureMain gives a program its arguments, input, environment and directory, and takes its exit', async () => {
  const cwd = folderWith();
  const main = async ([word]) => {
    console.log(word, String(await process.stdin.toArray()), process.env.A, process.cwd());
    process.exit(3);
  };
  const result = await captureMain(main, ['word'], { input: 'input', env: { A: 'a' }, cwd });
  assertExit(result, 3);
  assert.deepEqual([result.stdout, process.env.A], [`word input a ${cwd}\n`, undefined]);
});
