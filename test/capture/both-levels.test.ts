import { AsyncResource } from 'node:async_hooks';
import { Console } from 'node:console';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { capture as captureAtAnyLevel, captureExec, captureExecSync } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { collector, launchers, ON_TERMINAL, play, read, scenario, scratchFile } from '../support/index.js';

const LEVELS = ['stream', 'fd'];

function printBoth() {
  console.log('out');
  console.error('err');
  process.stdout.write('more');
  return 42;
}

function thrownBy(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw');
}

describe.each(LEVELS)("level: '%s'", (level) => {
  const capture = (fn, options = {}) => captureAtAnyLevel(fn, { level, ...options });
  const inProcess = (name, options = {}, extra = {}, shellLine?) =>
    play(scenario('capturer.js', name, { options: { level, ...options }, ...extra }), shellLine);

  test('a synchronous function gives a result at once, and an async one a promise', async () => {
    const expected = { stdout: 'out\nmore', stderr: 'err\n', value: 42, warnings: [] };
    expect(capture(printBoth)).toStrictEqual(expected);
    await expect(capture(() => delay(1).then(printBoth))).resolves.toStrictEqual(expected);
    // biome-ignore lint/suspicious/noThenProperty: a lazy thenable is what is being tested
    await expect(capture(() => ({ then: (resolve) => resolve(printBoth()) }))).resolves.toStrictEqual(expected);
  });

  test('merges in order, and discards', () => {
    expect(capture(printBoth, { merge: true })).toMatchObject({ stdout: 'out\nerr\nmore', stderr: '' });
    expect(capture(printBoth, { stdout: 'discard' })).toMatchObject({ stdout: '', stderr: 'err\n' });
  });

  test.each([
    [{ stderr: 'inherit' }, ['after\n', 'err\n'], ['out\n', '']],
    [{ stdout: 'inherit', merge: true }, ['out\nerr\nafter\n', ''], ['', '']],
    [{ passThrough: true }, ['out\nafter\n', 'err\n'], ['out\n', 'err\n']],
    [{ passThrough: 'stdout', redact: 'u' }, ['o***t\nafter\n', ''], ['o***t\n', 'err\n']],
  ])('with %o, shows and keeps what it should', async (options, shown, kept) => {
    const { stdout, stderr, report } = await inProcess('both', options);
    expect([
      [stdout, stderr],
      [report.stdout, report.stderr],
    ]).toEqual([shown, kept]);
  });

  test('takes plain text on a terminal too', async () => {
    expect(await inProcess('both', {}, {}, ON_TERMINAL)).toMatchObject({
      stdout: 'after\r\n',
      report: { stdout: 'out\n' },
    });
  });

  test('a tee file is live while a synchronous function runs', () => {
    const tee = scratchFile('old');
    const result = capture(() => printBoth() && read(tee), { tee });
    expect(result.value).toBe('out\nerr\nmore');
  });

  test('a tee file is complete if the function exits the process', async () => {
    const tee = scratchFile();
    expect(await inProcess('exits', { tee, redact: 'secret' })).toMatchObject({ code: 7, stdout: 'exit handler\n' });
    expect(read(tee)).toBe(`first\n${level === 'fd' ? 'child\n' : ''}last sec`);
  });

  test('a crash is still reported', async () => {
    expect(await inProcess('crashes')).toMatchObject({ code: 1, stderr: expect.stringContaining('the cause') });
  });

  test.each([
    { stdout: 'discard', tee: '/dev/null' },
    { maxBuffer: 1000, overflow: 'truncate' },
  ])('500 MB are not held in memory, with %o', async (options) => {
    const { report } = await inProcess('large', options, { bytes: 5e8 });
    expect(report.length).toBe(options.maxBuffer ?? 0);
    expect(report.peakMiB).toBeLessThan(200);
  });

  test('an async capture waits for its tee stream', async () => {
    const tee = collector((done) => setTimeout(done, 5));
    await capture(async () => printBoth(), { tee });
    expect(tee.text()).toBe('out\nerr\nmore');
  });

  test('the output options mean what they mean for a command', () => {
    const text = '\x1b[1mkey\x1b[0m=hunter2\r\né\nlast';
    for (const options of [
      { stripAnsi: true, redact: 'hunter2' },
      { encoding: 'buffer' },
      { maxBuffer: 9, overflow: 'truncate' },
      { encoding: 'ascii' },
    ]) {
      const lines = [[], []];
      const ours = capture(() => process.stdout.write(text), { ...options, onLine: (line) => lines[0].push(line) });
      const theirs = captureExecSync('printf', [text], { ...options, onLine: (line) => lines[1].push(line) });
      expect([ours.stdout, ours.warnings, lines[0]]).toEqual([theirs.stdout, theirs.warnings, lines[1]]);
    }
  });

  test('an overflow, a failed tee or a throwing onLine is thrown when the function has ended', () => {
    const overflow = thrownBy(() => capture(printBoth, { maxBuffer: 5, catchErrors: true }));
    expect([overflow instanceof RangeError, overflow.captured.stdout]).toEqual([true, 'out\nm']);
    const full = thrownBy(() => capture(printBoth, { tee: '/dev/full' }));
    expect([full.code, full.captured.stdout]).toEqual(['ENOSPC', 'out\nmore']);
    expect(thrownBy(() => capture(printBoth, { onLine: JSON.parse }))).toBeInstanceOf(SyntaxError);
  });

  test('a tee that cannot be opened is thrown before the function runs, and harms no log', () => {
    const log = scratchFile('precious');
    expect(thrownBy(() => capture(expect.unreachable, { tee: [log, '/no/such/log'] })).code).toBe('ENOENT');
    expect(read(log)).toBe('precious');
  });

  test('a throw or a rejection is passed on as it is, with the output so far', async () => {
    const [error, log] = [new Error('boom'), console.log];
    const fails = () => {
      console.log('so far');
      throw error;
    };
    expect(thrownBy(() => capture(fails))).toBe(error);
    expect(error.captured).toEqual({ stdout: 'so far\n', stderr: '', warnings: [] });
    await expect(capture(() => delay(1).then(printBoth).then(fails))).rejects.toBe(error);
    expect([error.captured.stdout, console.log]).toEqual(['out\nmoreso far\n', log]);
    await expect(capture(() => Promise.reject('a string'))).rejects.toBe('a string');
    expect(capture(fails, { catchErrors: true })).toStrictEqual({
      stdout: 'so far\n',
      stderr: '',
      error,
      warnings: [],
    });
  });

  test('takes every form of write', async () => {
    const called = [];
    const { stdout } = await capture(async () => {
      process.stdout.write('61', 'hex');
      process.stdout.write(Uint8Array.of(0, 98, 0).subarray(1, 2));
      process.stdout.write('c', () => called.push('first'));
      expect(called).toEqual([]);
      await new Promise((resolve) => process.stdout.write('ZA==', 'base64', resolve));
      process.stdout.cork();
      process.stdout.write('e');
      process.stdout.uncork();
      const source = Readable.from(['f', 'g']);
      source.pipe(process.stdout);
      await once(source, 'end');
      new Console(process.stdout).log('h');
      expect(() => process.stdout.write(5)).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARG_TYPE' }));
    });
    expect([stdout, called]).toEqual(['abcdefgh\n', ['first']]);
  });

  test('takes the last chunk that is given to end', async () => {
    expect(await inProcess('ends', {}, {}, '"$@" >/dev/null')).toMatchObject({ code: 0, report: { stdout: 'last' } });
  });

  test('takes every console method, formatted as Node formats it', () => {
    const printAll = (target) => {
      for (const method of ['log', 'info', 'debug', 'warn', 'error', 'dirxml']) target[method]('%s', method, [1n]);
      target.dir({ a: { b: 1 } }, { depth: 0 });
      target.table([{ a: 1 }]);
      for (const method of [
        'group',
        'count',
        'groupCollapsed',
        'count',
        'groupEnd',
        'countReset',
        'groupEnd',
        'count',
        'clear',
      ]) {
        target[method]('label');
      }
      target.assert(false, 'asserted');
      target.time('t');
      target.timeLog('t', 'lap');
      target.timeEnd('t');
    };
    const [stdout, stderr] = [collector(), collector()];
    printAll(new Console({ stdout, stderr, colorMode: false }));
    const result = capture(() => printAll(console));
    const withoutTimes = (text) => text.replace(/[\d.]+m?s/g, 'TIME');
    expect([withoutTimes(result.stdout), result.stderr]).toEqual([withoutTimes(stdout.text()), stderr.text()]);
    expect(capture(() => console.trace('here %d', 1)).stderr).toMatch(/^Trace: here 1\n {4}at .*both-levels.test.ts/);
  });

  test.each(launchers)("a command's pass-through lands in the capture, on %s", async (launcher) => {
    const options = { passThrough: true, launcher };
    const { stdout, value } = await capture(() => {
      captureExecSync('echo', ['sync'], options);
      return captureExec('echo', ['async'], options);
    });
    expect([stdout, value.stdout]).toEqual(['sync\nasync\n', 'async\n']);
  });

  test('what onLine prints goes to the enclosing capture', () => {
    const { stdout } = capture(() => capture(() => console.log('a'), { onLine: (line) => console.log(`saw ${line}`) }));
    expect(stdout).toBe('saw a\n');
  });

  test('a write that onLine causes inside the same capture is kept', () => {
    let printInside = () => {};
    const print = () => {
      printInside = AsyncResource.bind(() => process.stdout.write('again'));
      console.log('first');
    };
    expect(capture(print, { onLine: () => printInside() }).stdout).toBe('first\nagain');
  });

  test('nests to any depth', () => {
    const nest = (depth) => {
      console.log(depth);
      if (depth < 12) expect(capture(() => nest(depth + 1), { stderr: 'inherit' }).stdout).toBe(`${depth + 1}\n`);
      process.stderr.write('e');
    };
    expect(capture(() => nest(1))).toMatchObject({ stdout: '1\n', stderr: 'e'.repeat(12) });
  });

  test("others' writes flow on, and so do those that come after the end", async () => {
    expect(await inProcess('outsiders')).toMatchObject({ stdout: 'outsider\nlate\n', report: { stdout: 'mine\n' } });
  });

  test('uncaptured goes past it', async () => {
    expect(await inProcess('escapes')).toMatchObject({
      stdout: 'past\npast, later\n',
      report: { stdout: `in\nin again\n${level === 'fd' ? 'descriptor\n' : ''}` },
    });
  });

  describe.each(LEVELS)("around level: '%s'", (innerLevel) => {
    test.each([false, true])(
      'an inherited or passed stream lands outside, and no other (two copies: %s)',
      async (twoCopies) => {
        const nested = (inner) =>
          inProcess('nested', {}, { outer: { level }, inner: { level: innerLevel, ...inner }, twoCopies });
        expect(await nested({ stdout: 'inherit' })).toMatchObject({
          stdout: '',
          stderr: '',
          report: { stdout: 'before\ninner out\nafter\n', stderr: '', value: { stdout: '', stderr: 'inner err\n' } },
        });
        expect((await nested({ passThrough: 'stderr' })).report).toMatchObject({
          stdout: 'before\nafter\n',
          stderr: 'inner err\n',
          value: { stdout: 'inner out\n', stderr: 'inner err\n' },
        });
      },
    );
  });
});
