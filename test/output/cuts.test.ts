import { spawnSync } from 'node:child_process';
import { assertExit, capture, captureExec, captureMain, startExec } from 'capture-exec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, cuts, textOf, through } from '../support/chunks.js';
import { forms, play, scenario, scratch, sh } from '../support/index.js';

const MARK = /\[\.\.\. (\d+) bytes left out \.\.\.\]\n/;
const numbers = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => `${from + index}\n`).join('');
const messageOf = (assertion) => {
  try {
    return assertion();
  } catch (error) {
    return error.message;
  }
};

const SHIFT_JIS = { a: [0x61], '\n': [0x0a], '\r': [0x0d], あ: [0x82, 0xa0], 表: [0x95, 0x5c] };
const ENCODINGS = {
  utf8: [['a', '\n', '\r\n', 'é', '😀'], (text) => Buffer.from(text)],
  // U+0A41 and U+4100 side by side have the bytes of a line feed between them.
  utf16le: [['a', '\n', '\u0a41', '\u4100', '😀'], (text) => Buffer.from(text, 'utf16le')],
  'utf-16be': [['a', '\n', '\u0a41', '\u4100', '😀'], (text) => Buffer.from(text, 'utf16le').swap16()],
  shift_jis: [Object.keys(SHIFT_JIS), (text) => Buffer.from([...text].flatMap((each) => SHIFT_JIS[each]))],
};

describe("overflow: 'elide'", () => {
  test.each(Object.keys(ENCODINGS))('in %s, it keeps the whole lines that fit, and counts the rest', (encoding) => {
    const [pieces, encode] = ENCODINGS[encoding];
    check(textOf(pieces), fc.nat(40), cuts, (text, maxBuffer, sizes) => {
      const { value, warnings } = through(encode(text), { encoding, maxBuffer, overflow: 'elide' }, sizes);
      if (encode(text).length <= maxBuffer) return void expect([value, warnings]).toEqual([text, []]);
      const characters = [...text];
      const fitting = (parts, room) => parts.findLast((part) => encode(part).length <= room) ?? '';
      const start = fitting(
        characters.map((_, at) => characters.slice(0, at + 1).join('')),
        Math.ceil(maxBuffer / 2),
      );
      const end = fitting(
        characters.map((_, at) => characters.slice(-at - 1).join('')),
        Math.floor(maxBuffer / 2),
      );
      const head = start.slice(0, start.lastIndexOf('\n') + 1) || start;
      const lineStart = text.slice(0, -1).indexOf('\n', text.length - end.length - 1) + 1;

      const [shownHead, count, tail] = value.split(MARK);
      expect(shownHead).toBe(head === '' || head.endsWith('\n') ? head : `${head}\n`);
      if (lineStart > 0) expect(tail).toBe(text.slice(lineStart));
      // Where a character's first byte does not show, the first one is left out in any case.
      else expect([end, ...(encoding === 'shift_jis' ? [end.slice(1)] : [])]).toContain(tail);
      expect(Number(count)).toBe(encode(text).length - encode(head + tail).length);
      expect(warnings).toMatchObject([
        { kind: 'truncated', message: expect.stringMatching(`^${count} bytes .* middle`) },
      ]);
    });
  });

  const options = { maxBuffer: 1001, overflow: 'elide' };
  const ELIDED = `${numbers(1, 152)}[... 587896 bytes left out ...]\n${numbers(99_918, 100_000)}`;

  test.each(forms)('$name', async ({ run }) => {
    expect(await run('seq', ['100000'], options)).toMatchObject({ success: true, stdout: ELIDED });
  });

  test('it is the same in this process', async () => {
    const print = () => process.stdout.write(numbers(1, 100_000));
    expect([capture(print, options).stdout, (await captureMain(print, options)).stdout]).toEqual([ELIDED, ELIDED]);
  });

  test('what a capture hands on as the process exits has the mark too', async () => {
    const code = `require('capture-exec').capture(() => {
      console.log('a\\nbbbbbbbb\\nc'); process.exit() }, { maxBuffer: 6, overflow: 'elide' })`;
    expect((await play(['-e', code])).stdout).toBe('a\n[... 9 bytes left out ...]\nc\n');
  });

  test.each(['buffer', 'hex', 'base64'])('the encoding %s is a misuse', async (encoding) => {
    await expect(captureExec('true', { ...options, encoding })).rejects.toThrow(
      /"encoding".*contradicts "overflow: 'elide'"/,
    );
  });
});

describe('a message about output that was cut', () => {
  const WHOLE = /\nstdout:\n {2}1\n( {2}\d+\n)*? {2}… \(588895 bytes in all\) …\n( {2}99\d{3}\n)* {2}100000$/;

  test.each([
    ['truncate', 1001, 'utf8'],
    ['truncate', 31, 'utf8'],
    ['truncate', 31, 'buffer'],
    ['elide', 31, 'utf8'],
  ])('has the total and only real lines, under %s of %i bytes as %s', async (overflow, maxBuffer, encoding) => {
    const [failed, passed] = await Promise.all(
      [1, 0].map((code) => captureExec(...sh(`seq 100000; exit ${code}`), { maxBuffer, overflow, encoding })),
    );
    for (const message of [failed.failure.message, messageOf(() => assertExit(passed, 1))]) {
      expect(message).toMatch(WHOLE);
      const head = message.split('…')[0].match(/(?<=^ {2})\d+$/gm);
      expect(`${head.join('\n')}\n`).toBe(numbers(1, head.length));
    }
    expect(messageOf(() => assertExit(structuredClone(passed), 1))).toMatch(/\nstdout:\n {2}… \(truncated\) …$/);
  });

  test("under 'fail', does not pass the last bytes that were kept for the end", async () => {
    const result = await captureExec('printf', ['one\ntwo\nthree\nfour\n'], { maxBuffer: 10 });
    for (const message of [result.failure.message, messageOf(() => assertExit(result))])
      expect(message).toMatch(/\nstdout:\n {2}one\n {2}two\n {2}… \(19 bytes in all\) …$/);
  });

  test('after a failed wait, counts what is no longer kept, and shows no later line as the first', async () => {
    const running = await startExec('seq', ['900000'], { stdout: 'discard' });
    await expect(running.waitFor('never')).rejects.toThrow(
      /\nstdout:\n {2}… \(6188895 characters in all\) …\n {2}899981\n/,
    );
  });
});

describe('a late lines() loop', () => {
  const rest = async (lines) => {
    const all = [];
    for await (const { line } of lines) all.push(Number(line));
    return all;
  };
  const isRunUpTo = (last, all) => all.length > 1000 && all.every((each, at) => each === last - all.length + 1 + at);

  test.each([{ stdout: 'discard' }, { maxBuffer: 2 ** 22, overflow: 'truncate' }])(
    'begins at a whole line, with %j',
    async (options) => {
      // Each write ends in the middle of a line.
      const running = await startExec(
        ...sh('seq 1000001 1900000 | { head -c 3; sleep 0.05; dd bs=4096 iflag=fullblock status=none; }'),
        options,
      );
      await running.result;
      expect(isRunUpTo(1_900_000, await rest(running.lines()))).toBe(true);
    },
  );

  test('does not join two lines across text that was dropped while it waited', async () => {
    const line = 'seq 1000001 1100000; printf 110; echo ready >&2; read go; printf "0001\\n"; seq 1100002 1900000';
    const running = await startExec(...sh(`{ ${line}; } | dd bs=4099 status=none`), {
      stdin: 'pipe',
      maxBuffer: 2 ** 22,
      overflow: 'truncate',
    });
    await running.waitFor('1100000\n110');
    const lines = running.lines();
    running.stdin.end('\n');
    await running.result;
    expect(
      isRunUpTo(
        1_900_000,
        (await rest(lines)).filter((each) => !Number.isNaN(each)),
      ),
    ).toBe(true);
  });
});

const canMount = spawnSync('unshare', ['--mount', 'mount', '-t', 'tmpfs', 'none', '/tmp']).status === 0;

describe.runIf(canMount).each(forms)("$name, with channel: 'file' on a disk of 1 MB", ({ sync, launcher }) => {
  const onSmallDisk = async (line) => {
    const TMPDIR = scratch();
    const input = { sync, call: sh(line), options: { launcher, channel: 'file' }, outputLength: true };
    const mounting = `exec unshare --mount sh -c 'mount -t tmpfs -o size=1m none "$TMPDIR" && exec "$@"' sh "$@"`;
    return { TMPDIR, ...(await play(scenario('caller.js', 'run', input), mounting, { TMPDIR })).report };
  };

  test.each(['seq 900000; true', 'seq 900000', '{ sleep 0.2; seq 900000; } &'])('%s is an io failure', async (line) => {
    const { TMPDIR, failure } = await onSmallDisk(line);
    const message = expect.stringContaining(`the temp folder ${TMPDIR} is full`);
    expect(failure).toEqual({ kind: 'io', code: 'ENOSPC', message });
  });

  test('output that fits succeeds', async () => {
    expect(await onSmallDisk('seq 150000')).toMatchObject({ success: true, stdout: 938_895 });
  });
});

test.runIf(canMount)('input that goes by a temp file, and does not fit on its disk, is an io failure', async () => {
  const TMPDIR = scratch();
  // Without koffi and mkfifo, a blocking call has no pipe for its input.
  const mounts = 'mount -t tmpfs -o size=64k none "$TMPDIR" && mount --bind /dev/null "$(command -v mkfifo)"';
  const mounting = `exec unshare --mount sh -c '${mounts} && exec "$@"' sh "$@"`;
  const input = { sync: true, call: ['wc', ['-c']], options: { input: 'x'.repeat(100_000) } };
  const { report } = await play(scenario('caller.js', 'run', input), mounting, { TMPDIR, NODE_OPTIONS: '--no-addons' });
  const message = expect.stringContaining(`the temp folder ${TMPDIR} is full`);
  expect(report).toMatchObject({ stdout: '', failure: { kind: 'io', code: 'ENOSPC', message } });
});
