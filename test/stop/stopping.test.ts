import { getEventListeners } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  asyncForms,
  endAfterTest,
  forms,
  fromRoot,
  isAlive,
  NODE,
  observe,
  PERMISSION_FLAG,
  pidsIn,
  play,
  read,
  scenario,
  scratch,
  scratchFile,
  script,
  sh,
} from '../support/index.js';

const TREE = script('tree.sh');

function abortWhenReady() {
  const controller = new AbortController();
  return { signal: controller.signal, onLine: (line) => line === 'ready' && controller.abort(new Error('enough')) };
}

function expectAllGone(output, count) {
  const pids = pidsIn(output);
  endAfterTest(pids);
  expect(pids.map(isAlive)).toEqual(Array(count).fill(false));
}

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  test.each([
    ['timeout', [], () => ({ timeout: 700 })],
    ['idle-timeout', [], () => ({ idleTimeout: 700 })],
    ['aborted', [], abortWhenReady],
    ['max-buffer', ['yes'], () => ({ maxBuffer: 1000 })],
  ])('%s returns the output so far and leaves no descendant, with no ps on PATH', async (kind, args, options) => {
    const [tee, env] = [scratchFile(), { PATH: process.env.PATH }];
    vi.stubEnv('PATH', scratch());
    onTestFinished(vi.unstubAllEnvs);
    const result = await run(TREE, args, { tee, env, killGrace: 100, allowedExitCodes: 'any', ...options() });
    expect(result).toMatchObject({ success: false, signal: 'SIGTERM', failure: { kind }, warnings: [] });
    expect(result.stdout).toContain('ready\n');
    expect(read(tee).slice(0, 1000)).toBe(result.stdout);
    expectAllGone(result.stdout, 5);
  });

  test('without the marker, finds descendants by ancestry and orphans by the output that they hold', async () => {
    const options = { extendEnv: false, env: { ONLY_ATTACHED: '1' }, killGrace: 100, ...abortWhenReady() };
    expectAllGone((await run(...sh('(sleep 60 & echo "pid $!"); exec "$1"', TREE), options)).stdout, 4);
  });

  test('ends what a nested run started, even if the nested caller cannot', async () => {
    const inner = scenario('caller.js', 'run', { call: [TREE, []], options: { passThrough: true } });
    expectAllGone((await run(NODE, inner, { killSignal: 'SIGKILL', ...abortWhenReady() })).stdout, 5);
  });

  test('ends a command that keeps forking', async () => {
    const forker = sh('echo ready; for i in $(seq 300); do (sleep 60 >/dev/null 2>&1 & echo "pid $!"); done; sleep 60');
    const pids = pidsIn((await run(...forker, { timeout: 150 })).stdout);
    endAfterTest(pids);
    expect(pids.filter(isAlive)).toEqual([]);
  });

  test('leaves alone what the command did not start', async () => {
    const [earlier] = pidsIn((await run(...sh('sleep 60 >/dev/null 2>&1 & echo "pid $!"'))).stdout);
    endAfterTest([earlier]);
    const sibling = observe('sleep', ['60']);
    await run('sleep', ['60'], { timeout: 50 });
    expect([earlier, sibling.subprocess.pid].map(isAlive)).toEqual([true, true]);
    sibling.subprocess.kill();
    await sibling.ended;
  });

  test('begins with killSignal and lets the command clean up; its exit 0 is still a failure', async () => {
    const polite = sh('trap "sleep 0.1; echo cleaned; exit 0" USR1; echo ready; while :; do :; done');
    const result = await run(...polite, { killSignal: 'SIGUSR1', killGrace: 30_000, ...abortWhenReady() });
    expect(result).toMatchObject({
      success: false,
      exitCode: 0,
      stdout: 'ready\ncleaned\n',
      failure: { kind: 'aborted' },
    });
    expect(result.failure.message).toContain('was aborted (enough)');
  });

  test('sends SIGKILL after killGrace', async () => {
    const result = await run(...sh('trap "" TERM; echo ready; exec sleep 60'), { killGrace: 200, ...abortWhenReady() });
    expect(result.signal).toBe('SIGKILL');
    expect(result.durationMs).toBeGreaterThanOrEqual(200);
  });

  test('ends a stopped process with the first signal', async () => {
    expect((await run(...sh('kill -STOP $$'), { timeout: 200, killGrace: 30_000 })).signal).toBe('SIGTERM');
  });

  test('output keeps idleTimeout from firing, even if it is discarded', async () => {
    const steady = sh('for i in $(seq 14); do echo $i; sleep 0.05; done');
    expect((await run(...steady, { idleTimeout: 600, stdout: 'discard' })).success).toBe(true);
  });

  test('a timeout beyond the range of setTimeout does not fire at once', async () => {
    expect((await run('sleep', ['0.05'], { timeout: 2 ** 40 })).success).toBe(true);
  });

  test('a signal that is already aborted starts nothing', async () => {
    const result = await run('true', [], { signal: AbortSignal.abort() });
    expect(result).toMatchObject({ pid: null, exitCode: null, failure: { kind: 'aborted' } });
  });

  test('an onLine that throws ends the tree, and the call fails with that error', async () => {
    const [error, lines] = [new Error('bad line'), []];
    const onLine = (line) => {
      lines.push(line);
      if (line === 'ready') throw error;
    };
    await expect(run(TREE, ['yes'], { onLine, killGrace: 100 })).rejects.toBe(error);
    expect(lines.at(-1)).toBe('ready');
    expectAllGone(lines.join('\n'), 5);
  });

  test('fake timers stop neither timeouts nor draining', async () => {
    vi.useFakeTimers();
    try {
      expect((await run('sleep', ['60'], { timeout: 50 })).failure.kind).toBe('timeout');
      const result = await run(...sh('sleep 60 & echo "pid $!"'), { drainTimeout: 50 });
      endAfterTest(pidsIn(result.stdout));
      expect(result.warnings[0].kind).toBe('output-left-open');
    } finally {
      vi.useRealTimers();
    }
  });

  describe.runIf(launcher === 'execa')('where /proc cannot be read', () => {
    // The permission model hides /proc from Node, and leaves it to ps.
    const flags = [PERMISSION_FLAG, '--allow-child-process', '--allow-worker', '--allow-fs-write=*', '--no-warnings'];
    const readable = [fromRoot(''), '/usr/', '/bin/', '/dev/', `${process.env.TEST_ROOT}/`];
    const withoutProc = (call, env) => {
      const options = { timeout: 700, killGrace: 100, env: { ONLY_ATTACHED: '1', PATH: process.env.PATH } };
      const allowed = readable.map((folder) => `--allow-fs-read=${folder}*`);
      const all = [...flags, ...allowed, '-r', script('watch-ps.cjs')];
      return play(scenario('caller.js', 'run', { sync, call, options }, all), undefined, env);
    };

    test("the system's ps finds the tree, whatever PATH is", async () => {
      const PS_LOG = scratchFile('');
      const { report } = await withoutProc([TREE, []], { PATH: scratch(), PS_LOG });
      expect([report.failure.kind, report.warnings]).toEqual(['timeout', []]);
      expectAllGone(report.stdout, 3);
      expect(read(PS_LOG)).not.toBe('');
    });

    test('without ps either, the command itself is still ended, with a warning', async () => {
      const { report } = await withoutProc(sh('trap "" TERM; echo "pid $$"; exec sleep 60'), { PS_IS_REFUSED: '1' });
      expect(report).toMatchObject({
        signal: 'SIGKILL',
        failure: { kind: 'timeout' },
        warnings: [{ kind: 'descendants-left' }],
      });
      expectAllGone(report.stdout, 1);
    });
  });
});

describe.each(asyncForms)('$name', ({ run }) => {
  test('one signal aborts many commands, with no warning and no listener left', async () => {
    const controller = new AbortController();
    const running = Array.from({ length: 15 }, () => run('sleep', ['60'], { signal: controller.signal }));
    controller.abort();
    expect((await Promise.all(running)).map(({ failure }) => failure.kind)).toEqual(Array(15).fill('aborted'));
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });
});
