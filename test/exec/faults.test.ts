import { captureExec, capturePipeline } from 'capture-exec';
import { describe, expect, test, vi } from 'vitest';
import { endAfterTest, forms, hasKoffi, pidsIn, play, read, scenario, scratchFile, sh } from '../support/index.js';

function useTempFolder(folder) {
  vi.stubEnv('TMPDIR', folder);
  return () => vi.unstubAllEnvs();
}

function expectRightOrOutOfDescriptors(results) {
  for (const result of results) {
    if (result.success) expect(result.stdout).toBe('hi\n');
    else
      expect(result.failure).toEqual({
        kind: 'not-started',
        code: 'EMFILE',
        message: expect.stringContaining('out of file descriptors'),
      });
  }
  expect(results.some(({ success }) => success)).toBe(true);
}

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  const inCaller = (name, call, options, shellLine?) =>
    play(scenario('caller.js', name, { sync, call, options: { launcher, ...options } }), shellLine);

  test.runIf(!sync)('100 calls at once under ulimit -n 64 succeed or say EMFILE, and the next works', async () => {
    const { code, stderr, report } = await inCaller('crowd', [], {}, 'ulimit -n 64; "$@"');
    expect([code, stderr, report.next.stdout]).toEqual([0, '', 'next\n']);
    expectRightOrOutOfDescriptors(report.results);
    expect(report.results.some(({ success }) => !success)).toBe(true);
  });

  test('running out of descriptors at any step of a start is EMFILE', async () => {
    const { code, stderr, report } = await inCaller(
      'starved',
      ['cat', []],
      { input: 'hi\n', tee: scratchFile() },
      'ulimit -n 48; "$@"',
    );
    expect([code, stderr, report[0].success]).toEqual([0, '', false]);
    expectRightOrOutOfDescriptors(report);
  });

  test("capture and tee finish when the caller's reader goes away", async () => {
    const tee = scratchFile();
    const ended = await inCaller(
      'run',
      ['seq', ['300000']],
      { passThrough: true, tee },
      '{ "$@"; echo "code $?" >&2; } | head -1',
    );
    expect(ended).toMatchObject({ stdout: '1\n', stderr: 'code 0\n', report: { success: true } });
    expect([ended.report.stdout.length, read(tee).length]).toEqual([1_988_895, 1_988_895]);
  });

  test.each([
    ['from the start', 'run', '"$@" >&-'],
    ['by the caller itself', 'closedStdio', undefined],
  ])("capture and tee finish when the caller's stdout was closed %s", async (_, name, shellLine) => {
    const tee = scratchFile();
    const { code, report } = await inCaller(name, ['cat', []], { passThrough: true, tee, input: 'hi\n' }, shellLine);
    expect([code, report.success, report.stdout, read(tee)]).toEqual([0, true, 'hi\n', 'hi\n']);
  });

  test.each(['/no/such/folder', '/proc'])(
    'with the temp folder %s, only what needs one fails, and says why',
    async (folder) => {
      const restore = useTempFolder(folder);
      const [plain, file] = await Promise.all([run('echo', ['hi']), run('echo', ['hi'], { channel: 'file' })]).finally(
        restore,
      );
      const noTemp = {
        kind: 'not-started',
        message: expect.stringContaining(`cannot create a temp file in ${folder}`),
      };
      expect(file.failure).toMatchObject(noTemp);
      expect(plain).toMatchObject(sync && !hasKoffi ? { failure: noTemp } : { stdout: 'hi\n' });
    },
  );
});

// Windows takes these paths. Here they are reached by having neither koffi nor a way to make a FIFO.
describe.runIf(!hasKoffi)('without real pipes', () => {
  test("Node's own pipes carry input and output, and do not hang on a background child", async () => {
    const restore = useTempFolder('/no/such/folder');
    const input = Buffer.alloc(5e6, 'abc');
    const [through, left] = await Promise.all([
      captureExec('cat', { input, encoding: 'buffer' }),
      captureExec(...sh('sleep 30 & echo "pid $!" >&2; seq 20000'), { drainTimeout: 0 }),
    ]).finally(restore);
    endAfterTest(pidsIn(left.stderr));
    expect([through.stdout.equals(input), left.stdout.length, left.warnings.length]).toEqual([true, 108_894, 2]);
  });

  test('a pipeline is relayed, and a stage that writes to no one is ended', async () => {
    const restore = useTempFolder('/no/such/folder');
    const [short, long] = await Promise.all([
      capturePipeline([['yes'], ['head', '-2']]),
      capturePipeline([['sh', '-c', 'seq 300000; echo e >&2'], ['cat'], ['wc', '-l']]),
    ]).finally(restore);
    expect(short).toMatchObject({ success: true, stdout: 'y\ny\n', stderr: '' });
    expect(long).toMatchObject({ success: true, stdout: '300000\n', stderr: 'e\n' });
  });
});
