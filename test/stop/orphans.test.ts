import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  AS_PROCESS_ONE,
  canBeProcessOne,
  childrenOf,
  endAfterTest,
  eventually,
  forms,
  hasKoffi,
  isAlive,
  NODE,
  observe,
  pidsIn,
  play,
  read,
  scenario,
  scratchFile,
  script,
  sh,
} from '../support/index.js';

const TREE = [script('tree.sh'), []];
const mayUnshare = canBeProcessOne();

async function expectTreeEnds(output) {
  const pids = pidsIn(output);
  endAfterTest(pids);
  await eventually(() => pids.map(isAlive)).toEqual(Array(5).fill(false));
}

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  const args = (name, call, options = {}, extra = {}) =>
    scenario('caller.js', name, { sync, call, options: { launcher, passThrough: true, ...options }, ...extra });
  // No core file.
  const start = (...call) => observe(...sh('ulimit -c 0; exec "$@"', NODE, ...args(...call)));

  test.each(['SIGKILL', 'SIGQUIT'])('the tree ends when the caller dies of %s', async (signal) => {
    const caller = start('run', TREE);
    await caller.printed('ready');
    const children = childrenOf(caller.subprocess.pid);
    caller.subprocess.kill(signal);
    const ended = await caller.ended;
    expect(ended.signal).toBe(signal);
    await expectTreeEnds(ended.stdout);
    await eventually(() => children.filter(isAlive)).toEqual([]);
  });

  test.each([
    ['a later tree', TREE, undefined],
    ['one that was running', sh('echo second; exec sleep 60'), TREE],
  ])('after the watcher has been killed, the next command brings a new one for %s', async (_, call, earlier) => {
    const caller = start('afterWatcherDied', call, {}, { earlier });
    await caller.printed(earlier ? 'second' : 'ready');
    caller.subprocess.kill('SIGKILL');
    await expectTreeEnds((await caller.ended).stdout);
  });

  test('so does a tree that takes many turns to scan', async () => {
    const caller = start('run', sh('for _ in $(seq 300); do sleep 60 & echo "pid $!"; done; echo ready; wait'));
    const pids = pidsIn(await caller.printed('ready'));
    endAfterTest(pids);
    caller.subprocess.kill('SIGKILL');
    await caller.ended;
    expect(pids).toHaveLength(300);
    await eventually(() => pids.filter(isAlive)).toEqual([]);
  });

  test('the tree ends when the caller aborts', async () => {
    const { signal, stdout } = await start('abort', TREE).ended;
    expect(signal).toBe('SIGABRT');
    await expectTreeEnds(stdout);
  });

  test('a second SIGTERM during the stop orphans nothing', async () => {
    const caller = start('run', TREE, { killGrace: 300 });
    await caller.printed('ready');
    caller.subprocess.kill();
    setTimeout(() => caller.subprocess.kill(), 5);
    await expectTreeEnds((await caller.ended).stdout);
  });

  test('the tree ends when its worker thread is terminated', async () => {
    const caller = start('terminatesWorker', TREE, { passThrough: false, tee: 1 });
    const printed = await caller.printed('ready');
    caller.subprocess.stdin.write('now');
    await expectTreeEnds(printed);
    caller.subprocess.stdin.end();
    expect((await caller.ended).code).toBe(0);
  });

  test('a command that kills its caller at once ends too, and what an earlier one left behind does not', async () => {
    const [file, background] = [scratchFile(), sh('sleep 60 >/dev/null 2>&1 & echo "pid $!"')];
    const killer = sh('echo "pid $$" >"$1"; kill -KILL $PPID; exec sleep 60', file);
    const { stdout } = await start('afterBackground', killer, {}, { background }).ended;
    const pids = pidsIn(stdout + read(file));
    endAfterTest(pids);
    await eventually(() => pids.map(isAlive)).toEqual([true, false]);
  });

  // Skipped where pid namespaces are not allowed. A blocked caller can only notice a signal through libc.
  test.runIf(mayUnshare && (!sync || hasKoffi))('as process 1, SIGTERM ends the caller with 143', async () => {
    const polite = sh('trap "exit 0" TERM; echo ready; sleep 20 & wait');
    const outside = observe('unshare', [...AS_PROCESS_ONE, NODE, ...args('thenPrints', polite)]);
    await outside.printed('ready');
    process.kill(childrenOf(outside.subprocess.pid)[0], 'SIGTERM');
    expect(await outside.ended).toMatchObject({ code: 143, stdout: 'ready\n' });
  });

  test.runIf(!sync || hasKoffi)('Ctrl-C ends a background job, although the command dies of it first', async () => {
    const caller = observe(
      NODE,
      args('run', sh('sleep 60 >/dev/null 2>&1 & echo "pid $!"; echo ready; exec sleep 60')),
      { detached: true },
    );
    const pids = pidsIn(await caller.printed('ready'));
    endAfterTest(pids);
    process.kill(-caller.subprocess.pid, 'SIGINT');
    expect([(await caller.ended).signal, pids.map(isAlive)]).toEqual(['SIGINT', [false]]);
  });

  test.each([true, false])('process.emit is no signal (with a handler: %s)', async (handles) => {
    const ended = await play(args('emits', sh('echo ready; sleep 0.05'), { passThrough: false }, { handles }));
    expect(ended).toMatchObject({ code: 0, stdout: handles ? 'handled\n' : '', report: { success: true } });
  });

  test.runIf(sync)('a call inside a blocking call leaves no disposition that swallows a later signal', async () => {
    expect((await play(args('nestedThenKilled'))).signal).toBe('SIGTERM');
  });

  test.runIf(sync)('listeners that come and go during a blocking call work, and kill nobody', async () => {
    expect(await play(args('listensInOnLine'))).toMatchObject({ code: 0, report: { success: true } });
  });

  test.runIf(!sync)('100 commands that time out together all time out', async () => {
    const results = await Promise.all(Array.from({ length: 100 }, () => run('sleep', ['60'], { timeout: 100 })));
    expect(results.map(({ failure, signal }) => `${failure.kind} ${signal}`)).toEqual(
      Array(100).fill('timeout SIGTERM'),
    );
  });
});

test('without /proc, stops share their runs of ps', async () => {
  const [log, preload] = [scratchFile(''), `${scratchFile()}.cjs`];
  fs.writeFileSync(preload, "Object.defineProperty(process, 'platform', { value: 'freebsd' })");
  const input = { count: 40, options: { timeout: 1, env: { PATH: process.env.PATH } } };
  const { report } = await play(
    scenario('caller.js', 'manyTimeouts', input, ['-r', preload, '-r', script('watch-ps.cjs')]),
    undefined,
    { PS_LOG: log },
  );
  expect(report).toEqual(Array(40).fill('timeout'));
  expect(read(log).length).toBeGreaterThan(0);
  expect(read(log).length).toBeLessThan(20);
});
