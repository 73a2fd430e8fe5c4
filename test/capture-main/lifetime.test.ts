import { execFileSync, spawn } from 'node:child_process';
import crypto from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { captureExec, captureMain } from 'capture-exec';
import { expect, test } from 'vitest';
import { eventually, scratch, scratchFile } from '../support/index.js';

const guardIsLifted = () => eventually(() => !Object.getOwnPropertyDescriptor(process, 'emit')?.get).toBe(true);

/** Each starts something that does not finish, and returns how to end it. */
const ENDLESS = {
  'a timer'() {
    const interval = setInterval(() => {}, 5);
    return () => clearInterval(interval);
  },
  'a server'() {
    const server = net.createServer().listen(0, '127.0.0.1');
    return () => server.close();
  },
  'a child process'() {
    const child = spawn('sleep', ['60'], { stdio: 'ignore' });
    return () => child.kill() && once(child, 'exit');
  },
  'a file request'() {
    const fifo = scratchFile();
    execFileSync('mkfifo', [fifo]);
    const reading = fs.promises.readFile(fifo);
    return () => fs.promises.writeFile(fifo, '').then(() => reading);
  },
  'a timer and a crypto request'() {
    const interval = setInterval(() => crypto.pbkdf2('a', 'b', 20_000, 8, 'sha1', () => {}), 2);
    return () => clearInterval(interval);
  },
};

test.each(Object.keys(ENDLESS))('a program that leaves %s returns, with a warning', async (name) => {
  const ends = [];
  const result = await captureMain(() => ends.push(ENDLESS[name]()), { drainTimeout: 30 });
  await ends[0]();
  expect(result).toMatchObject({
    success: true,
    warnings: [
      {
        kind: 'work-left-running',
        message: expect.stringMatching(new RegExp(`had ${name}.*drainTimeout \\(30 ms\\)`)),
      },
    ],
  });
  await guardIsLifted();
});

test("a program that leaves a timer gets no 'beforeExit'", async () => {
  const ends = [];
  const main = () => {
    process.on('beforeExit', () => console.log('beforeExit'));
    ends.push(ENDLESS['a timer']());
  };
  const { stdout } = await captureMain(main, { drainTimeout: 30 });
  ends[0]();
  expect(stdout).toBe('');
  await guardIsLifted();
});

test('work that finishes by itself does not use up drainTimeout', async () => {
  const work = async () => {
    await new Promise((resolve) => crypto.pbkdf2('a', 'b', 300_000, 8, 'sha1', resolve));
    await crypto.subtle.digest('SHA-256', Buffer.alloc(2e7));
    for (let count = 0; count < 300; count += 1) await fs.promises.stat('.');
    console.log('done');
  };
  expect(await captureMain(() => void work(), { drainTimeout: 0 })).toMatchObject({ stdout: 'done\n', warnings: [] });
});

test('drainTimeout: Infinity waits as Node does, and timeout still bounds the call', async () => {
  const late = () => void captureExec('sleep', ['1.2']).then(() => console.log('late'));
  expect(await captureMain(late, { drainTimeout: Infinity })).toMatchObject({ stdout: 'late\n', warnings: [] });
  const { failure } = await captureMain(() => void delay(200), { drainTimeout: Infinity, timeout: 20 });
  expect(failure.kind).toBe('timeout');
  await guardIsLifted();
});

test("the function's own promise is waited for beyond drainTimeout", async () => {
  const settledByTheTest = delay(100);
  expect(await captureMain(() => settledByTheTest.then(() => console.log('in')), { drainTimeout: 0 })).toMatchObject({
    stdout: 'in\n',
    exitCode: 0,
  });
});

test("a listener for 'beforeExit' that always starts more work does not hang the call", async () => {
  const { warnings } = await captureMain(() => void process.on('beforeExit', () => setImmediate(() => {})), {
    drainTimeout: 20,
  });
  expect(warnings).toMatchObject([{ kind: 'work-left-running' }]);
  await guardIsLifted();
});

test("requests that are under way at an exit finish in the program's cwd, silenced", async () => {
  const cwd = scratch();
  const main = () => {
    fs.promises.stat('.').then(() => console.log('late') || fs.promises.writeFile('late.txt', ''));
    process.exit(2);
  };
  expect(await captureMain(main, { cwd })).toMatchObject({ exitCode: 2, stdout: '' });
  expect(fs.readdirSync(cwd)).toEqual(['late.txt']);
});

test('what onLine starts is not the work of the program', async () => {
  const timers = [];
  const onLine = () => timers.push(setTimeout(() => {}, 60_000));
  expect((await captureMain(() => console.log('line'), { onLine })).warnings).toEqual([]);
  timers.forEach(clearTimeout);
});

test('process.abort ends the program alone', async () => {
  expect(await captureMain(() => process.abort())).toMatchObject({ signal: 'SIGABRT', failure: { kind: 'signal' } });
});

test('process.abort is not a signal that a listener could handle', async () => {
  const main = () => process.on('SIGABRT', () => {}) && process.abort();
  expect(await captureMain(main)).toMatchObject({ signal: 'SIGABRT' });
});

async function* slowInput() {
  for (const piece of ['a', 'b']) yield delay(60, piece);
}

test("slow input is waited for by a program that reads it by 'readable' alone", async () => {
  const main = () => void process.stdin.on('readable', () => console.log(String(process.stdin.read())));
  expect(await captureMain(main, { input: slowInput(), drainTimeout: 0 })).toMatchObject({
    stdout: 'a\nb\nnull\n',
    warnings: [],
  });
});

test.each([[['readable']], [['readable', 'end']]])(
  'one that listens for %j and never reads still ends',
  async (events) => {
    const main = () => events.map((event) => process.stdin.on(event, () => {}));
    for (const input of ['a', 'a'.repeat(1e6)])
      expect(await captureMain(main, { input, drainTimeout: 30, timeout: 5000 })).toMatchObject({ success: true });
  },
);

test('a slow file request is not taken for one that failed', async () => {
  const fifo = scratchFile();
  execFileSync('mkfifo', [fifo]);
  const writing = delay(400).then(() => fs.promises.writeFile(fifo, 'late'));
  const main = () => fs.readFile(fifo, 'utf8', (_, text) => console.log(text));
  expect(await captureMain(main, { drainTimeout: Infinity })).toMatchObject({ stdout: 'late\n', warnings: [] });
  await writing;
});

test('a call that was waiting inside a program that has ended takes its turn among the others', async () => {
  const showsArguments = () => delay(30).then(() => console.log(process.argv[2]));
  const inner = [];
  const leaves = () => {
    inner.push(captureMain(showsArguments, ['first']), captureMain(showsArguments, ['second']));
    setImmediate(() => process.exit(0));
  };
  const [, next] = await Promise.all([captureMain(leaves), captureMain(showsArguments, ['next'])]);
  expect([next.stdout, (await inner[1]).stdout]).toEqual(['next\n', 'second\n']);
  await guardIsLifted();
});
