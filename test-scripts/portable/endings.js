import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { describe, test } from 'node:test';
import { startExec } from 'capture-exec';
import { abortWhenReady, assertGone, assertHas, child, forms, fromHere, isAlive, NODE, pidsIn } from './support.js';

/** On macOS only those are found whose parents still live. */
const findsOrphans = { skip: process.platform === 'darwin' && 'without /proc, orphans are not found' };

for (const [form, run] of forms) {
  describe(form, () => {
    test('a timeout and an idle timeout end the command', async () => {
      for (const [options, kind] of [
        [{ timeout: 300 }, 'timeout'],
        [{ idleTimeout: 300 }, 'idle-timeout'],
      ]) {
        const result = await run(...child('linger'), { ...options, allowedExitCodes: 'any' });
        assertHas(result, { exitCode: null, signal: 'SIGTERM', failure: { kind } });
        assert.equal(isAlive(result.pid), false);
      }
    });

    test('a stop ends a detached orphan', findsOrphans, async () => {
      const { stdout, failure } = await run(...child('family'), abortWhenReady());
      assert.deepEqual([failure.kind, pidsIn(stdout).length], ['aborted', 2]);
      await assertGone(pidsIn(stdout));
    });

    test("the caller's death ends it too", findsOrphans, async () => {
      const input = { sync: form === 'blocking', call: child('family'), options: { passThrough: true } };
      const caller = await startExec(NODE, [fromHere('../caller.js'), 'run', JSON.stringify(input)], {
        drainTimeout: 0,
      });
      await caller.waitFor('ready');
      caller.kill('SIGKILL');
      await assertGone(pidsIn((await caller.result).stdout));
    });

    test('what a command left behind outlives the caller', async () => {
      const input = { sync: form === 'blocking', call: child('family', 'exit'), options: { passThrough: true } };
      const [pid] = pidsIn((await run(NODE, [fromHere('../caller.js'), 'run', JSON.stringify(input)])).stdout);
      await run(...child('cwd'));
      assert.ok(isAlive(pid));
      process.kill(pid, 'SIGKILL');
    });

    for (const merge of [false, true]) {
      test(`a command that ends by itself keeps its background child, with a warning (merge: ${merge})`, async () => {
        const { stdout, success, warnings } = await run(...child('family', 'exit', 'hold'), {
          merge,
          drainTimeout: 200,
        });
        const [pid] = pidsIn(stdout);
        assert.ok(isAlive(pid));
        process.kill(pid, 'SIGKILL');
        assert.deepEqual([success, warnings[0]?.kind], [true, 'output-left-open']);
      });
    }
  });
}

test('kill is a signal failure, whichever exit codes are allowed', async () => {
  const running = await startExec(...child('linger'), { allowedExitCodes: [0, 1] });
  await running.waitFor('pid');
  assert.equal(running.kill(), true);
  assertHas(await running.result, { exitCode: null, signal: 'SIGTERM', failure: { kind: 'signal' } });
});

test('stop ends what a command that has exited left behind', findsOrphans, async () => {
  const running = await startExec(...child('family', 'exit'));
  const pids = pidsIn((await running.result).stdout);
  assert.deepEqual(pids.map(isAlive), [true]);
  assertHas(await running.stop(), { success: true });
  await assertGone(pids);
});

test("stdout: 'pipe' ends after a success, fails after the data, and stops the command when destroyed", async () => {
  const start = (...call) => startExec(...child(...call), { stdout: 'pipe' });
  const filter = await startExec(...child('cat'), { input: 'x'.repeat(3e6), stdout: 'pipe' });
  assert.equal((await text(filter.stdout)).length, 3e6);

  const { stdout } = await start('print', 'half', '', 3);
  const chunks = [];
  await assert.rejects(finished(stdout.on('data', (chunk) => chunks.push(chunk))), { name: 'ExecError' });
  assert.equal(chunks.join(''), 'half');

  const left = await start('linger');
  left.stdout.destroy();
  assertHas(await left.result, { failure: { kind: 'aborted' } });
});
