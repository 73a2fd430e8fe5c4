import { execFileSync } from 'node:child_process';
import { captureExec, startTerminal } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { hasKoffi, launchers, NODE, observe, play, read, scenario, scratchFile } from '../support/index.js';

const guest = (name, input, flags?) => scenario('guest.cjs', name, input, flags);

describe.each(launchers)('%s', (launcher) => {
  const options = { launcher };

  test.each([
    ['with a temp folder', {}],
    ['without one', { TMPDIR: '/no/such/folder' }],
  ])('%s, stdin and stdout stay blocking, and Node prints no warning about colours', async (_, variables) => {
    const REPORT = scratchFile();
    const env = { ...process.env, ...variables, REPORT, NO_COLOR: '1', FORCE_COLOR: '1' };
    const application = observe(NODE, guest('readsStdin', { options }), { env });
    await application.printed('ready');
    application.subprocess.stdin.end('hi');
    expect(await application.ended).toMatchObject({ code: 0, stderr: '' });
    expect(JSON.parse(read(REPORT))).toEqual({ isBlocking: [true, true], input: 'hi' });
  });

  test.each([
    ['E2BIG', 'true', 200_000, {}],
    ['ENOENT', 'no-such-command', 100_000, {}],
    ['EACCES', '/etc/passwd', 100_000, {}],
    ['ENOTDIR', '/etc/passwd/x', 100_000, {}],
    ['ENAMETOOLONG', `/${'x'.repeat(300)}`, 100_000, {}],
    ['ENOTDIR', 'true', 100_000, { cwd: '/etc/passwd' }],
  ])('a start that fails with %s keeps nothing', async (code, file, size, more) => {
    const input = { file, size, options: { ...options, ...more } };
    const { report } = await play(guest('keptByFailedStarts', input, ['--expose-gc']));
    expect(report.code).toMatch(code === 'ENOTDIR' ? /ENOTDIR|ENOENT/ : code);
    expect(report.megabytes).toBeLessThan(6);
  });

  test('a worker that is terminated leaves no descriptor open', async () => {
    const { report, stderr } = await play(guest('descriptorsOfWorkers', { options }));
    expect([stderr, report]).toEqual(['', [report[0], report[0], report[0]]]);
  });

  test.runIf(hasKoffi)('in a worker, a FIFO whose writer leaves without writing is an empty input', async () => {
    const fifo = scratchFile();
    execFileSync('mkfifo', [fifo]);
    expect((await play(guest('emptyFifoInWorker', { fifo, options }))).report).toBe(true);
  });

  test("an exit code in answer to kill() is no unhandled 'error' of the stream", async () => {
    expect(await play(guest('killsTrappingCommand', { options }))).toMatchObject({ code: 0, stderr: '', report: 130 });
  });

  test.runIf(hasKoffi)('variables whose names begin like ours reach a command on a terminal', async () => {
    const env = { CAPTURE_EXEC_GO: 'a', CAPTURE_EXEC_CARRIED_PS1: 'b', PS1: 'c' };
    const { stdout } = await (await startTerminal('printenv', Object.keys(env), { ...options, env })).result;
    expect(stdout).toBe('a\r\nb\r\nc\r\n');
  });

  test('so does one that is inherited', async () => {
    const code = "console.log(require('capture-exec').captureExecSync('printenv', ['CAPTURE_EXEC_PROBE']).stdout)";
    const env = { CAPTURE_EXEC_PROBE: 'mine', CAPTURE_EXEC_LAUNCHER: launcher };
    expect((await captureExec(NODE, ['-e', code], { env })).stdout).toBe('mine\n\n');
  });
});

test.runIf(hasKoffi).each(['captureExec', 'startTerminal'])(
  'a first %s that finds no free descriptor does not spoil the next',
  async (call) => {
    const { report } = await play(guest('firstCallStarved', { call }), 'ulimit -n 128; exec "$@"');
    expect(report).toEqual(['not-started', 'EMFILE', 'hi', true]);
  },
);
