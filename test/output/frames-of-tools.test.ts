import fs from 'node:fs';
import path from 'node:path';
import { capture, captureExec, capturePipeline, startExec, startTerminal } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import {
  eventually,
  forms,
  fromRoot,
  hasKoffi,
  NODE,
  read,
  scratch,
  scratchFile,
  script,
  sh,
} from '../support/index.js';
import { heldByXterm, tidy } from '../support/xterm.js';

const FRAMES = 'log\n1%\n2%\n\x1b[2A\x1b[Jdone\n';
const CLEAN = 'log\ndone\n';
const frames = (then = '') => sh(`printf %s "$1"; ${then}`, FRAMES);

/** Three files whose tests take a while, print and fail. */
function project() {
  const cwd = scratch();
  fs.writeFileSync(path.join(cwd, 'package.json'), '{}');
  for (const name of ['a', 'b', `c-${'long-'.repeat(16)}name`]) {
    const tests = `for (const n of [1, 2]) test('step ' + n, () => new Promise((done) => setTimeout(done, 400)));
      test('prints', () => console.log('${name} '.repeat(3)));
      test('compares', () => expect('${name}').not.toBe('b'));`;
    fs.writeFileSync(path.join(cwd, `${name}.test.js`), tests);
  }
  return cwd;
}

describe.runIf(hasKoffi)('the log is what xterm holds', () => {
  test.each([
    ['Vitest', [fromRoot('node_modules/vitest/vitest.mjs'), 'run', '--globals', '--no-cache']],
    ['Jest', [fromRoot('node_modules/jest/bin/jest.js'), '--no-cache']],
    ['Listr', [script('displays.js'), 'listr']],
    ['Ink', [script('displays.js'), 'ink']],
    ['cli-progress', [script('displays.js'), 'bars']],
  ])('for %s', async (_, args) => {
    // Each of them draws no frames if it finds itself under CI or a test runner.
    const env = { PATH: process.env.PATH, TMPDIR: scratch() };
    const recording = scratchFile();
    const options = { terminal: true, merge: true, stdout: 'discard', tee: recording, extendEnv: false, env };
    await captureExec(NODE, args, { ...options, cwd: project() });
    const replay = (strip) => captureExec('cat', [recording], { [strip]: true, stripAnsi: true });
    const log = tidy((await replay('stripFrames')).stdout);
    expect(log).toBe(await heldByXterm(read(recording)));
    expect(log.split('\n').length).toBeLessThan((await replay('stripProgress')).stdout.split('\n').length - 5);
  });
});

describe.each(forms)('$name', ({ run }) => {
  test('the result, onLine, onText and a tee get the log', async () => {
    const [tee, lines, texts] = [scratchFile(), [], []];
    const readers = { onLine: (line) => lines.push(line), onText: (text) => texts.push(text) };
    const { stdout } = await run(...frames(), { stripFrames: true, tee, ...readers });
    expect([stdout, read(tee), texts.join(''), lines]).toEqual([CLEAN, CLEAN, CLEAN, ['log', 'done']]);
  });

  test.each([
    ['timeout', 'sleep 30', { timeout: 500 }],
    ['signal', 'kill -9 $$', {}],
  ])('a %s gives up the held rows', async (kind, then, options) => {
    const tee = scratchFile();
    const { stdout, failure } = await run(...frames(then), { stripFrames: true, tee, ...options });
    expect([failure.kind, stdout, read(tee)]).toEqual([kind, CLEAN, CLEAN]);
  });

  test.runIf(hasKoffi)('rows wrap at the width of the terminal', async () => {
    const print = ['printf', [`real\n${'x'.repeat(30)}\n\x1b[2A\x1b[Jdone\n`]];
    expect((await run(...print, { stripFrames: true, terminal: { columns: 20 } })).stdout).toBe('real\ndone\n');
  });
});

test('a pipeline and capture take the option', async () => {
  expect((await capturePipeline([frames().flat(), ['cat']], { stripFrames: true })).stdout).toBe(CLEAN);
  for (const level of hasKoffi ? ['stream', 'fd'] : ['stream'])
    expect(capture(() => process.stdout.write(FRAMES), { stripFrames: true, level }).stdout).toBe(CLEAN);
});

test('a tee lags by a screenful, and a stop gives up the rest', async () => {
  const tee = scratchFile();
  await using running = await startExec(...sh('seq 100; sleep 30'), { stripFrames: true, tee });
  await eventually(() => read(tee).split('\n').length - 1).toBe(77);
  await running.stop();
  expect(read(tee).split('\n').length - 1).toBe(100);
});

test('waitFor refuses a pattern, and takes a function', async () => {
  await using running = await startExec(...frames('sleep 30'), { stripFrames: true });
  await expect(running.waitFor('done')).rejects.toMatchObject({
    name: 'TypeError',
    message: expect.stringMatching(/"stripFrames".*waitForScreen/),
  });
  expect(await running.waitFor(() => 7)).toBe(7);
});

test.runIf(hasKoffi)('under startTerminal, it has that size and follows a resize', async () => {
  const frame = (width) => `printf "real\\n${'x'.repeat(width)}\\n\\033[2A\\033[Jdone\\n"`;
  const line = `stty -echo; ${frame(30)}; read x; ${frame(15)}`;
  await using app = await startTerminal(...sh(line), { columns: 20, stripFrames: true });
  await app.waitForScreen('done');
  app.resize(10, 3);
  await app.press('Enter');
  expect((await app.result).stdout).toBe('real\r\ndone\r\n'.repeat(2));
});

test('--strip-frames cleans the tee and leaves the display, or without a tee cleans the display', async () => {
  const tee = scratchFile();
  const cli = (...flags) =>
    captureExec(NODE, [fromRoot('dist/cli.js'), '--strip-frames', ...flags, '--', ...frames().flat()]);
  expect([(await cli('--tee', tee)).stdout, read(tee), (await cli()).stdout]).toEqual([FRAMES, CLEAN, CLEAN]);
});
