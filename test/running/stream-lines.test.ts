import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { ExecError, streamLines, withDefaults } from 'capture-exec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LineSplitter } from '../../src/output/text/lines.js';
import { check, cuts, textOf } from '../support/chunks.js';
import {
  eventually,
  gitRepository,
  isAlive,
  launchers,
  pidsIn,
  printBytes,
  read,
  scratch,
  scratchFile,
  sh,
} from '../support/index.js';

async function collect(lines) {
  const pieces = [];
  try {
    for await (const line of lines) pieces.push(line);
    return { pieces };
  } catch (error) {
    return { pieces, error };
  }
}

test('the splitter cuts as String.split does, wherever the chunks end', () => {
  check(
    textOf(['a', 'b', '\r', '\n']),
    fc.constantFrom('a', 'aa', 'aba', '\n', '\r\n', undefined),
    cuts,
    (text, separator, sizes) => {
      const pieces = [];
      const splitter = new LineSplitter((piece) => pieces.push(piece), separator);
      for (let at = 0, turn = 0; at < text.length; at += sizes[turn++ % sizes.length])
        splitter.push(text.slice(at, at + sizes[turn % sizes.length]));
      splitter.end();
      const expected = text.split(separator ?? /\r?\n/);
      expect(pieces).toEqual(expected.at(-1) === '' ? expected.slice(0, -1) : expected);
    },
  );
});

describe.each(launchers)('%s', (launcher) => {
  const lines = (command, args, options = {}) => streamLines(command, args, { launcher, ...options });
  const all = (...call) => collect(lines(...call));

  test.each([
    ['a\r\n\nb', {}, ['a', '', 'b']],
    ['', {}, []],
    ['a\r\n\0\0b\0', { separator: '\0' }, ['a\r\n', '', 'b']],
    ['a\r\nb', { separator: '\n' }, ['a\r', 'b']],
    ['a\xffb\n\xe2\x82', {}, ['a\ufffdb', '\ufffd']],
    ['\x80\n', { encoding: 'windows-1252' }, ['€']],
    ['\x80 hunter2\n', { encoding: 'windows-1252', redact: 'hunter2' }, ['€ ***']],
    ['a\0\n\0b\0', { encoding: 'utf16le' }, ['a', 'b']],
    ['\x1b[1m1%\r9%\n', { stripAnsi: true, stripProgress: true }, ['9%']],
    ['1234\r\n\xc3\xa9\xc3\xa9', { maxBuffer: 4 }, ['1234', 'éé']],
  ])('%j with %j gives %j', async (bytes, options, pieces) => {
    expect(await all(...printBytes(Buffer.from(bytes, 'latin1')), options)).toEqual({ pieces });
  });

  test('it reads git and find, whatever the names', async () => {
    const cwd = gitRepository();
    fs.writeFileSync(path.join(cwd, 'two\nlines é'), '');
    const names = fs.readdirSync(cwd).filter((name) => name !== '.git');
    const options = { cwd, separator: '\0' };
    expect((await all('git', ['ls-files', '-zco'], options)).pieces.sort()).toEqual(names.sort());
    const found = await all('find', ['.', '-maxdepth', '1', '-type', 'f', '-print0'], options);
    expect(found.pieces.sort()).toEqual(names.map((name) => `./${name}`));
    const log = await all('git', ['log', '--format=%an%n%s%n--8<--'], { cwd, separator: '\n--8<--\n' });
    expect(log).toEqual({ pieces: ['test\nfirst'] });
  });

  test("grep's exit code 1 is a failure, unless it is allowed", async () => {
    expect((await all('grep', ['b'], { input: 'a\n' })).error.result.exitCode).toBe(1);
    expect(await all('grep', ['b'], { input: 'a\n', allowedExitCodes: [0, 1] })).toEqual({ pieces: [] });
  });

  test('a failure comes after all the whole pieces, with stderr and the line of the call', async () => {
    const { pieces, error } = await collect(
      streamLines(...sh('seq 100000; printf half; echo why >&2; exit 3'), { launcher }),
    );
    expect([pieces.length, pieces.at(-1), error]).toEqual([100_000, '100000', expect.any(ExecError)]);
    expect(error.message).toMatch(/exited with code 3.*\nstderr:\n {2}why$/);
    expect(error.stack.split('\n    at ')[1]).toContain('stream-lines.test.ts');
  });

  test('so do a timeout and a failed start, and merge adds stderr', async () => {
    const timedOut = await all(...sh('echo a; echo b >&2; exec sleep 60'), { timeout: 400, merge: true });
    expect([timedOut.pieces, timedOut.error.result.failure.kind]).toEqual([['a', 'b'], 'timeout']);
    expect((await all('no-such-command', [])).error.result.failure.kind).toBe('not-started');
  });

  test.each([
    ['that has ended', 'printf "ok\\n12345\\nlater\\n"'],
    ['of few characters', 'printf "ok\\nééé\\n"'],
    ['that is the last', 'printf "ok\\n12345"'],
    ['without an end', 'echo ok; exec cat /dev/zero'],
  ])('a piece %s that passes maxBuffer is a failure', async (_, line) => {
    const { pieces, error } = await all(...sh(line), { maxBuffer: 4 });
    expect([pieces, error.result.failure.kind, isAlive(error.result.pid)]).toEqual([['ok'], 'max-buffer', false]);
    expect(error.message).toContain('longer than maxBuffer (4 bytes)');
  });

  test('the command starts with the loop, and with the arguments of the call', async () => {
    const args = [scratchFile()];
    const [file] = args;
    const waiting = lines('touch', args);
    args[0] = path.join(scratch(), 'other');
    await lines('touch', [file]).return();
    await all('true', []);
    expect(fs.existsSync(file)).toBe(false);
    await collect(waiting);
    expect(fs.existsSync(file)).toBe(true);
  });

  test('a slow loop holds the command back', async () => {
    const tee = scratchFile();
    for await (const _ of lines('yes', [], { tee })) {
      await delay(300);
      break;
    }
    // One read in the loop's hands, one that waits, and what the pipe held at the stop.
    expect(fs.statSync(tee).size).toBeLessThan(4e6);
  });

  test.each([
    ['runs', 'trap "" TERM; sleep 60 & echo pid $!; wait'],
    ['has failed', 'sleep 60 >&- 2>&- & echo pid $!; exit 1'],
    ['has succeeded', 'sleep 60 >&- 2>&- & echo pid $!'],
  ])('leaving the loop of a command that %s ends its tree first, and throws nothing', async (_, script) => {
    let pids = [];
    for await (const line of lines(...sh(script), { killGrace: 100 })) {
      pids = pidsIn(line);
      await delay(100);
      break;
    }
    expect(pids.map(isAlive)).toEqual([false]);
  });

  test('return() does not wait for a line that never comes', async () => {
    const file = scratchFile('');
    const silent = lines(...sh('echo pid $$ >"$1"; exec sleep 60', file));
    const next = silent.next();
    await eventually(() => read(file)).toContain('pid');
    await silent.return();
    expect([await next, pidsIn(read(file)).map(isAlive)]).toEqual([{ done: true, value: undefined }, [false]]);
  });
});

test.each([
  [{ separator: '' }, /"separator".*non-empty string/],
  [{ encoding: 'buffer' }, /"encoding".*contradicts streamLines/],
  [{ encoding: 'hex' }, /"encoding".*contradicts streamLines/],
  [{ stdout: 'inherit' }, /Unknown option "stdout"/],
  [{ stdin: 'pipe' }, /"stdin"/],
  [{ throwOnFailure: false }, /always throws/],
])('%j is a misuse', (options, message) => {
  const error = expect.objectContaining({ code: 'ERR_INVALID_OPTION', message: expect.stringMatching(message) });
  expect(() => streamLines('true', options)).toThrow(error);
});

test('withDefaults has it, and leaves out the defaults that it does not take', async () => {
  const runner = withDefaults({ env: { A: 'a' }, stdout: 'discard', throwOnFailure: false }).withDefaults({
    redact: 'b',
  });
  const { pieces, error } = await collect(runner.streamLines(...sh('printf "$A,b,"; exit 1'), { separator: ',' }));
  expect([pieces, error.result.exitCode]).toEqual([['a', '***'], 1]);
});
