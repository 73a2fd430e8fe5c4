import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { captureExec } from 'capture-exec';
import {
  abortWhenReady,
  assertGone,
  assertHas,
  child,
  folderWith,
  forms,
  fromHere,
  hasLibc,
  NODE,
  needsLibc,
  onPosix,
  pidsIn,
} from './support.js';

const sh = (line, ...args) => ['/bin/sh', ['-c', line, 'sh', ...args]];
const WITH_CHILD = sh('/bin/sleep 60 >/dev/null 2>&1 & echo "pid $!"; echo ready; wait');

/** Runs a scenario of caller.js, and gives its report. */
async function inCaller(name, input, options = {}, flags = []) {
  const REPORT = path.join(folderWith(), 'report');
  const args = [...flags, fromHere('../caller.js'), name, JSON.stringify(input)];
  await captureExec(NODE, args, { ...options, env: { ...options.env, REPORT }, throwOnFailure: true });
  return JSON.parse(fs.readFileSync(REPORT, 'utf8'));
}

describe('POSIX', onPosix, () => {
  for (const [form, run] of forms) {
    const sync = form === 'blocking';
    describe(form, () => {
      test('a Node child that prints 30,000 bytes and exits keeps them under merge', needsLibc, async () => {
        assert.equal((await run(...child('write-and-exit', 30_000), { merge: true })).stdout.length, 30_000);
      });

      test('a Node child sees the end of an inputFile that is a FIFO', async () => {
        const inputFile = path.join(folderWith(), 'fifo');
        execFileSync('mkfifo', [inputFile]);
        const written = once(spawn(...sh('echo through >"$1"', inputFile)), 'exit');
        assertHas(await run(...child('cat'), { inputFile, timeout: 30_000 }), { stdout: 'through\n', success: true });
        await written;
      });

      test('a stop signals parents first, so no shell goes on to its next command', async () => {
        const nested = sh(`/bin/sh -c 'echo ready; sleep 20; echo NEXT'; echo NEXT`);
        for (let round = 0; round < 30; round += 1)
          assertHas(await run(...nested, abortWhenReady()), { stdout: 'ready\n' });
      });

      test('a stopped process ends with the first signal', async () => {
        assertHas(await run(...sh('kill -STOP $$'), { timeout: 300, killGrace: 30_000 }), { signal: 'SIGTERM' });
      });

      test('descendants end although PATH has been replaced', async () => {
        const input = { sync, call: WITH_CHILD, options: { idleTimeout: 700 } };
        const { stdout, warnings } = await inCaller('run', input, { env: { PATH: folderWith() } });
        await assertGone(pidsIn(stdout));
        assert.deepEqual(warnings, []);
      });

      test('where ps cannot run, a warning says that descendants may be left', {
        skip: process.platform === 'linux' && 'it has /proc',
      }, async () => {
        const input = { sync, call: WITH_CHILD, options: { idleTimeout: 700, killGrace: 100 } };
        const result = await inCaller('run', input, { env: { PS_IS_REFUSED: '1' } }, [
          '-r',
          fromHere('../watch-ps.cjs'),
        ]);
        process.kill(pidsIn(result.stdout)[0], 'SIGKILL');
        assert.deepEqual(
          [result.failure.kind, result.warnings.map(({ kind }) => kind)],
          ['idle-timeout', ['descendants-left']],
        );
      });
    });
  }

  test('a plain call loads no addon', { skip: process.platform === 'linux' && 'it does on Linux' }, async () => {
    assert.deepEqual(
      await inCaller('countsAddons', { call: child('cat'), options: { input: 'x', timeout: 30_000 } }),
      0,
    );
  });

  test("level: 'fd' takes a child's output", needsLibc, async () => {
    const { stdout } = await captureExec(NODE, [
      fromHere('../capturer.js'),
      'shell',
      JSON.stringify({ line: 'echo a', options: { label: 'x', passThrough: true } }),
    ]);
    assert.equal(stdout, '[x] a\n');
  });

  test("level: 'fd' loses none of a backlog on stdout: it works, or is refused", needsLibc, async () => {
    const marker = path.join(folderWith(), 'marker');
    const line = '"$@" | { until test -e "$MARKER"; do sleep 0.01; done; wc -c; }';
    const call = sh(line, NODE, fromHere('../capturer.js'), 'backlogOrRefusal', JSON.stringify({ marker }));
    const { stdout, stderr } = await captureExec(...call, { env: { MARKER: marker }, timeout: 30_000 });
    assert.deepEqual(
      [stdout.trim(), stderr],
      ['1000000', process.platform === 'linux' ? 'inside\n' : 'ERR_NOT_SUPPORTED\n'],
    );
  });
});

const isNative = process.platform === 'linux' && hasLibc;

test('a real-time signal has the name that the C library gives it', { skip: !isNative && 'needs Linux' }, async () => {
  const isMusl = !fs.existsSync('/lib64/ld-linux-x86-64.so.2') && !fs.existsSync('/lib/ld-linux-aarch64.so.1');
  const { signal, failure } = await captureExec(...sh('kill -37 $$'), { launcher: 'native' });
  assert.equal(signal, isMusl ? 'SIGRTMIN+2' : 'SIGRTMIN+3');
  assert.match(failure.message, /\(signal 37\)/);
});
