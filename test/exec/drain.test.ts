import { describe, expect, test } from 'vitest';
import { asyncForms, endAfterTest, forms, hasKoffi, isAlive, pidsIn, read, scratchFile, sh } from '../support/index.js';

const LEAVES_SLEEPER = sh('sleep 30 & echo "pid $!" >&2; echo hi');
const LEFT_OPEN = ['stdout', 'stderr'].map((stream) => ({ kind: 'output-left-open', stream }));

describe.each(forms)('$name', ({ run }) => {
  test.each(hasKoffi ? ['pipe', 'file'] : ['pipe'])('waits for a background writer, through a %s', async (channel) => {
    const late = sh('(sleep 0.2; echo late) & echo early');
    expect(await run(...late, { channel, drainTimeout: Infinity })).toMatchObject({
      stdout: 'early\nlate\n',
      warnings: [],
    });
  });

  test('a timeout cuts the wait short, and a command that had ended by itself keeps its descendants', async () => {
    const result = await run(...LEAVES_SLEEPER, { timeout: 500, drainTimeout: 100_000 });
    endAfterTest(pidsIn(result.stderr));
    expect(result).toMatchObject({ success: true, stdout: 'hi\n', warnings: LEFT_OPEN });
    expect(pidsIn(result.stderr).map(isAlive)).toEqual([true]);
  });

  test('under drainTimeout: Infinity the descendants are part of what times out', async () => {
    const result = await run(...LEAVES_SLEEPER, { timeout: 300, drainTimeout: Infinity });
    expect(result).toMatchObject({ stdout: 'hi\n', failure: { kind: 'timeout' } });
    expect(pidsIn(result.stderr).map(isAlive)).toEqual([false]);
  });

  test('returns although a background process floods the output', async () => {
    const result = await run(...sh('yes & echo "pid $!" >&2'), {
      drainTimeout: 50,
      maxBuffer: 100,
      overflow: 'truncate',
    });
    endAfterTest(pidsIn(result.stderr));
    expect(result.success).toBe(true);
  });
});

describe.each(asyncForms)('$name', ({ run }) => {
  test('returns from a background child, while 50 parallel commands lose no byte', async () => {
    const tee = scratchFile();
    const expected = Array.from({ length: 20_000 }, (_, index) => `${index + 1}\n`).join('');
    const [plain, teed, ...counts] = await Promise.all([
      run(...LEAVES_SLEEPER),
      run(...LEAVES_SLEEPER, { tee: { stdout: tee } }),
      ...Array.from({ length: 50 }, (_, index) => run('seq', ['20000'], index % 2 ? { drainTimeout: 0 } : {})),
    ]);
    const sleepers = pidsIn(plain.stderr + teed.stderr);
    endAfterTest(sleepers);
    for (const result of [plain, teed]) {
      expect(result).toMatchObject({ success: true, stdout: 'hi\n', warnings: LEFT_OPEN });
      expect(result.durationMs).toBeGreaterThanOrEqual(999);
    }
    expect([read(tee), sleepers.map(isAlive)]).toEqual(['hi\n', [true, true]]);
    expect(counts.filter(({ stdout, warnings }) => stdout === expected && warnings.length === 0)).toHaveLength(50);
  });

  test('a command that ended in time has not timed out because the caller was busy', async () => {
    const running = run('echo', ['quick'], { timeout: 50, idleTimeout: 50 });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    expect(await running).toMatchObject({ success: true, stdout: 'quick\n' });
  });
});
