// Programs that capture in-process output, for tests that need a process of their own: capturer.js <scenario> <JSON>.

import assert from 'node:assert';
import { executionAsyncId } from 'node:async_hooks';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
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
  backlogOrRefusal({ marker }) {
    process.stdout.write('x'.repeat(1e6));
    return capture(async () => {
      fs.writeFileSync(marker, '');
      while (process.stdout.writableLength > 0) await delay(5);
      fs.writeSync(1, 'inside');
    }, fd)
      .then(
        ({ stdout }) => stdout,
        ({ code }) => code,
      )
      .then((said) => {
        fs.writeFileSync(marker, '');
        console.error(said);
      });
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
  usage({ options }) {
    capture(() => {
      console.log('outer');
      capture(() => console.error('usage hunter2') || process.exit(2), options);
    }, options);
  },
  handlesCrash({ options }) {
    process.on('uncaughtException', ({ message }) => console.error('handled', message) || process.exit(3));
    return capture(() => {
      console.log('so far');
      setImmediate(() => assert.fail('boom'));
      return delay(60_000);
    }, options);
  },
  async pipes({ options }) {
    const results = [];
    for (const source of [
      Readable.from(['a']),
      ['b'],
      (async function* () {
        yield 'c';
        throw new Error('broken');
      })(),
    ]) {
      const { stdout, error } = await capture(() => pipeline(source, process.stdout), {
        ...options,
        catchErrors: true,
      });
      results.push(stdout + (error?.message ?? ''));
    }
    console.log('after');
    return results;
  },
  earlierReference({ options, backlog }) {
    const write = process.stdout.write.bind(process.stdout);
    if (backlog) write('x'.repeat(1e6));
    const result = capture(() => write('one ') && process.stdout.write('two ') && write('7468726565', 'hex'), options);
    write('after');
    return result;
  },
  consola({ options }) {
    const consola = require('consola').createConsola({ level: 3, fancy: false });
    consola.wrapAll();
    return capture(() => consola.info('logged') || console.log('plain'), options);
  },
  async pino() {
    const logger = require('pino')();
    const { stdout } = await capture(async () => {
      for (let line = 0; line < 2000; line += 1) logger.info('line');
    }, fd);
    return stdout.split('\n').length - 1;
  },
  sameBytes({ options }) {
    const print = () => {
      for (const chunk of ['\ud83d', '\ude00', new Uint8Array([1]), new Uint16Array([0x4142]), null, 5, {}]) {
        try {
          process.stdout.write(chunk);
        } catch ({ code }) {
          process.stdout.write(code);
        }
      }
      process.stdout.setDefaultEncoding('latin1').write('é');
      process.stdout.write('é', 'utf16le');
      process.stdout.setDefaultEncoding('utf8');
    };
    print();
    return capture(print, { ...options, encoding: 'hex' }).stdout;
  },
  async slowReader({ marker }) {
    process.stdout.write('x'.repeat(2e5));
    const { value } = await capture(async () => {
      fs.writeFileSync(marker, '');
      while (process.stdout.writableLength > 0) await delay(5);
      const before = performance.nodeTiming.idleTime;
      await delay(300);
      return performance.nodeTiming.idleTime - before;
    }, fd);
    return { idleMs: value };
  },
  async refusedInWorker() {
    await once(new Worker(new URL(import.meta.url), { argv: ['refused'] }), 'exit');
  },
});
