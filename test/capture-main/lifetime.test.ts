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
