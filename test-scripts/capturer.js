// Programs that capture in-process output, for tests that need a process of their own: capturer.js <scenario> <JSON>.
import { executionAsyncId } from 'node:async_hooks';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout as delay } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { capture, captureExec, captureExecSync, uncaptured } from 'capture-exec';
import { playScenario } from './scenario.js';

const require = createRequire(import.meta.url);
const shell = (line, ...args) => execFileSync('sh', ['-c', line, 'sh', ...args], { stdio: 'inherit' });
const fromC = (declaration) => require('koffi').load(null).func(declaration);
const fd = { level: 'fd' };

function printBoth(label = '') {
  console.log(`${label}out`);
  console.error(`${label}err`);
}

function everySource() {
  const puts = fromC('int puts(const char *)');
  console.log('console');
  fs.writeSync(1, 'descriptor\n');
  shell('echo child');
  puts('C');
  process.stdout.write('stream\n');
  puts('C again');
}

await playScenario({
  both({ options }) {
    const result = capture(printBoth, options);
    console.log('after');
    return result;
  },
  nested({ outer, inner, twoCopies }) {
    const innerCapture = twoCopies ? require('capture-exec').capture : capture;
    return capture(() => {
      console.log('before');
      const result = innerCapture(() => printBoth('inner '), inner);
      console.log('after');
      return result;
    }, outer);
  },
  exits({ options }) {
    process.on('exit', () => console.log('exit handler'));
    capture(() => {
      console.log('first');
      if (options.level === 'fd') shell('echo child');
      process.stdout.write('last sec');
      process.exit(7);
    }, options);
  },
  crashes: ({ options }) =>
    capture(async () => {
      setImmediate(() => JSON.parse('the cause'));
      await delay(60_000);
    }, options),
  escapes: ({ options }) =>
    capture(async () => {
      console.log('in');
      await uncaptured(async () => {
        console.log('past');
        await delay(1);
        fs.writeSync(1, 'past, later\n');
      });
      console.log('in again');
      if (options.level === 'fd') fs.writeSync(1, 'descriptor\n');
    }, options),
  async outsiders({ options }) {
    const outsider = delay(1).then(() => console.log('outsider'));
    let late;
    const result = await capture(async () => {
      await outsider;
      console.log('mine');
      late = delay(20).then(() => console.log('late'));
    }, options);
    await late;
    return result;
  },
  ends: ({ options }) =>
    capture(() => new Promise((resolve) => process.stdout.end('6c617374', 'hex', resolve)), options),
  async tracking() {
    // A promise only has an id of its own while Node tracks async context.
    const isTracking = async () => (await Promise.resolve().then(executionAsyncId)) !== 0;
    const before = await isTracking();
    await capture(isTracking);
    return { before, after: await isTracking() };
  },
  large({ options, bytes }) {
    const { stdout, warnings } = capture(() => {
      if (options.level === 'fd') shell(`head -c ${bytes} /dev/zero`);
      else
        for (let sent = 0, piece = Buffer.alloc(1e5); sent < bytes; sent += piece.length) process.stdout.write(piece);
    }, options);
    return { length: stdout.length, warnings, peakMiB: process.resourceUsage().maxRSS / 1024 };
  },
  ordered: () => capture(() => shell('seq 3000000'), fd).stdout === captureExecSync('seq', ['3000000']).stdout,
  sources({ closeFirst, bufferC }) {
    if (bufferC) {
      const koffi = require('koffi');
      const stdout = koffi.decode(koffi.load(null).symbol('stdout', 'void *'), 'void *');
      fromC('int setvbuf(void *, void *, int, size_t)')(stdout, koffi.alloc('char', 4096), 0, 4096);
      fromC('int puts(const char *)')('buffered before');
    }
    if (closeFirst) fs.closeSync(1);
    const result = capture(everySource, fd);
    console.log('after');
    return result;
  },
  shell: ({ line, args = [], options }) => capture(() => void shell(line, ...args), { ...fd, ...options }),
  inheritingCommand: () => capture(() => captureExec('echo', ['inherited'], { stdout: 'inherit' }).then(() => {}), fd),
  async backlog({ marker }) {
    // More than the pipe takes, whose reader waits for the marker.
    process.stdout.write('x'.repeat(1e6));
    process.stdout.write('queued\n');
    const result = await capture(async () => {
      fs.writeSync(1, 'first\n');
      fs.writeFileSync(marker, '');
      while (process.stdout.writableLength > 0) await delay(5);
      await once(spawn('echo', ['child'], { stdio: 'inherit' }), 'exit');
      console.log('last');
    }, fd);
    console.log('after');
    return result;
  },
  corked() {
    process.stdout.cork();
    process.stdout.write('corked before\n');
    return capture(() => {
      process.stdout.uncork();
      console.log('inside');
    }, fd);
  },
  async outlivesOuter() {
    let inner;
    const outer = capture(() => {
      fs.writeSync(1, 'outer\n');
      inner = capture(() => delay(10).then(() => void fs.writeSync(1, 'inner\n')), fd);
    }, fd);
    const result = { outer, inner: await inner };
    fs.writeSync(1, 'after\n');
    return result;
  },
  refused({ platform }) {
    if (platform) Object.defineProperty(process, 'platform', { value: platform });
    let ran = false;
    try {
      capture(() => (ran = true), fd);
    } catch ({ code, message }) {
      return { ran, code, message };
    }
  },
  async refusedInWorker() {
    await once(new Worker(new URL(import.meta.url), { argv: ['refused'] }), 'exit');
  },
});
