import fs from 'node:fs';
import { PassThrough } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { assertExit, capture, captureExec, captureMain, ExecError } from 'capture-exec';
import { matchers } from 'capture-exec/matchers';
import { expect, test } from 'vitest';
import { read, scratch, scratchFile } from '../support/index.js';

expect.extend(matchers);

function state() {
  const { argv, env, exit, emit, exitCode, stdin, stdout, stderr } = process;
  const own = (target) => Reflect.ownKeys(target).filter((name) => typeof name === 'string');
  return [
    [...argv],
    { ...env },
    exit,
    emit,
    exitCode,
    process.cwd(),
    stdout.write,
    console.log,
    ...[stdin, stdout, stderr].map(own),
  ];
}

test('gives a result like a command’s, which the assertions take', async () => {
  const main = (args) => console.log(args, process.argv.slice(1)) || process.exit(3);
  const result = await captureMain(main, ['a b'], { script: 'cli.js' });
  expect(result).toStrictEqual({
    stdout: "[ 'a b' ] [ 'cli.js', 'a b' ]\n",
    stderr: '',
    success: false,
    exitCode: 3,
    signal: null,
    failure: { kind: 'exit-code', message: expect.stringMatching(/^cli.js 'a b' exited with code 3/) },
    warnings: [],
    command: "cli.js 'a b'",
    pid: null,
    durationMs: expect.any(Number),
  });
  expect(result).toExitWith(3);
  expect(() => assertExit(result)).toThrow(/to exit with code 0, but it exited with code 3/);
  expect(await captureMain(main, { allowedExitCodes: [3] })).toSucceed();
  await expect(captureMain(main, { throwOnFailure: true })).rejects.toThrow(ExecError);
});

test('afterwards all is as before, whatever the program changed', async () => {
  const before = state();
  const main = () => {
    process.argv = [];
    process.env.LEFT = 'behind';
    process.chdir('/');
    process.stdin.resume();
    process.on('exit', () => {});
    process.exit(1);
  };
  await captureMain(main, ['x'], { cwd: scratch(), extendEnv: false, terminal: true, input: 'unread' });
  expect(state()).toEqual(before);
});

test('concurrent calls take turns, and calls nest', async () => {
  const show = async ([name]) => {
    await delay(5);
    console.log(name, process.argv[2], process.env.WHO);
  };
  const call = (name) => captureMain(show, [name], { env: { WHO: name } });
  const outer = captureMain(async () => {
    const inner = await Promise.all([call('c'), call('d'), captureMain(() => process.exit(4))]);
    console.log(inner.map(({ stdout, exitCode }) => stdout + exitCode).join(), process.argv[1]);
  });
  const results = await Promise.all([call('a'), outer, call('b')]);
  expect(results.map(({ stdout }) => stdout)).toEqual(['a a a\n', 'c c c\n0,d d d\n0,4 main\n', 'b b b\n']);
});

test.each([
  ['timeout', () => ({ timeout: 30 })],
  ['aborted', () => ({ signal: AbortSignal.timeout(30) })],
])('%s ends the call and a call inside it, and the function’s later exit harms nobody', async (kind, options) => {
  const before = state();
  let finish = () => {};
  const finished = new Promise((resolve) => (finish = resolve));
  const main = async () => {
    console.log('abcd');
    await Promise.all([
      captureMain(() => new Promise(() => {}), { env: { INNER: '1' } }),
      captureExec('sleep', ['0.3']),
    ]);
    setImmediate(finish);
    process.exitCode = 5;
    process.exit(5);
  };
  const result = await captureMain(main, options());
  expect(result).toMatchObject({ exitCode: null, failure: { kind }, stdout: expect.stringMatching(/^abc/) });
  await finished;
  await expect.poll(state).toEqual(before);
});

test('takes the output options, and level', async () => {
  const tee = scratchFile();
  const main = () => {
    console.error('\x1b[1mhunter2');
    fs.writeSync(1, 'raw');
    process.exit(1);
  };
  const result = await captureMain(main, ['hunter2'], {
    level: 'fd',
    merge: true,
    stripAnsi: true,
    redact: 'hunter2',
    tee,
  });
  expect([result.stdout, read(tee), JSON.stringify(result).includes('hunter2')]).toEqual([
    '***\nraw',
    '***\nraw',
    false,
  ]);
});

test('an exit inside a capture inside the program loses nothing', async () => {
  const result = await captureMain(() => capture(() => console.error('usage') || process.exit(2)));
  expect(result).toMatchObject({ stderr: 'usage\n', exitCode: 2 });
});

test('what cannot be set up is not-started, and a failing input is io', async () => {
  for (const options of [{ cwd: '/no/such' }, { inputFile: '/no/such' }, { tee: '/no/such/log' }]) {
    expect((await captureMain(expect.unreachable, options)).failure).toMatchObject({
      kind: 'not-started',
      code: 'ENOENT',
    });
  }
  const input = new PassThrough();
  const main = () => input.destroy(new Error('broken')) && process.stdin.toArray();
  expect((await captureMain(main, { input })).failure.kind).toBe('io');
  await expect(captureMain(main, { killSignal: 'SIGINT' })).rejects.toThrow(/Unknown option "killSignal"/);
});
