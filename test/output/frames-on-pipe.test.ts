import { spawnSync } from 'node:child_process';
import { capture, captureExec, capturePipeline, startExec } from 'capture-exec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, cuts, textOf, through } from '../support/chunks.js';
import {
  collector,
  eventually,
  forms,
  fromRoot,
  gitRepository,
  hasKoffi,
  NODE,
  read,
  scratchFile,
  sh,
} from '../support/index.js';

const SIZE = { columns: 7, rows: 4, isPipe: true };
const wide = (start) => String(start).padEnd(110, '=');
const print = (text) => sh('printf %s "$1"', text);
const log = (text, options = {}, sizes?, frameSize = { ...SIZE, columns: 80, rows: 24 }) =>
  through(Buffer.from(text), { stripFrames: true, ...options }, sizes, { frameSize }).value;

const WITHIN_ROW = [
  ...['a', 'bc', 'defghijklmnop', ' ', '日', '🚀', 'e\u0301', '\t', '\n', '\r\n', '\r', '\r', '\b'],
  ...['[K', '[1K', '[2K', '[3G', '[20G', '[D', '[9D', '[2C', '[P', '[2@', '[2X', '[?25l'].map((rest) => `\x1b${rest}`),
];

describe('a line that keeps to its row', () => {
  test('is what stripProgress makes of it, at any width and in any chunks', () => {
    check(textOf([...WITHIN_ROW, '\x1b[31m', '\x1b[0m'], { maxLength: 50 }), cuts, (text, sizes) => {
      expect(log(text, {}, sizes, SIZE)).toBe(through(Buffer.from(text), { stripProgress: true }).value);
    });
  });

  test('also after a display of several rows', () => {
    check(textOf(WITHIN_ROW), cuts, (text, sizes) => {
      const { value } = through(Buffer.from(text), { stripProgress: true });
      expect(log(`1%\n2%\n\x1b[2A\x1b[Jdone\n${text}`, {}, sizes, SIZE)).toBe(`done\n${value}`);
    });
  });

  const states = Array.from({ length: 10 }, (_, n) => `${wide(n)}\r`).join('');

  test.each([
    ['wide states', `${states}\n`, `${wide(9)}\r\n`],
    ['with no line end', states, wide(9)],
    ['more of them than are held', `${states.repeat(200)}${wide('end')}\nnext\n`, `${wide('end')}\nnext\n`],
    ['in the rows of an erased display', `a\nb\n\x1b[2A\x1b[J${states}${wide('end')}\n`, `${wide('end')}\n`],
    ['many of them there', `a\n\r\x1b[1A\x1b[2K${states.repeat(200)}${wide('end')}\n`, `${wide('end')}\n`],
    ['but not away from the first column', 'a\nbc\x1b[2K\x1b[A\x1b[2Kx\by\n', '  y\n'],
    ['a place that is restored from an earlier line', 'keep\n\x1b7a\nb\n\x1b8x\ry\n', 'keep\ny\nb\n'],
    ['then a display', `${states}${wide('end')}\n1%\n\x1b[A\x1b[Kok\n`, `${wide('end')}\nok\n`],
    ['a tool that counts the wrapped rows', `keep\n${wide(1)}\r\x1b[2K\x1b[1A\x1b[2Kdone\n`, 'keep\ndone\n'],
    ['one that counts them later', `keep\n${states}${wide(1)}\n\x1b[2A\x1b[Jdone\n`, 'keep\ndone\n'],
    ['a row that is written over', 'a long row\n\x1b[A\n\x1b[Ab\rc\n', 'c long row\n'],
    ['a place that is saved in the line', `\x1b7${wide(1)}\x1b8${wide(2)}\n`, `${wide(2)}\n`],
    ['a place that an earlier line saved', 'keep\n1%\r\x1b7\x1b[K2%\nmore\n\x1b8\x1b[Jdone\n', 'keep\ndone\n'],
    ['a line that is written over from below', 'a\nb\nc\n\x1b[3A\n\nx\ry\n', 'a\nb\ny\n'],
    [
      'a long line that leaves its row',
      `a\n\x1b[A${'b\r'.repeat(4e4)}${wide(1)}\rc\n`,
      `${wide(1).slice(0, 80)}c${'='.repeat(29)}\n`,
    ],
  ])('%s', (_, text, expected) => {
    for (const sizes of [[Infinity], [text.length > 2000 ? 4097 : 1]]) expect(log(text, {}, sizes)).toBe(expected);
  });

  test('also after more text than is held', () => {
    const text = `${'x'.repeat(70_000)}\r${states}\n`;
    expect(log(text)).toBe(through(Buffer.from(text), { stripProgress: true }).value);
  });

  test.runIf(hasKoffi)('still wraps on a terminal', async () => {
    const { stdout } = await captureExec(...print(`${wide(1)}\rx\n`), { stripFrames: true, terminal: true });
    expect(stdout).toBe(`${wide(1).slice(0, 80)}x${'='.repeat(29)}\n`);
  });
});

test('any output gives the same log on a pipe wherever the chunks are cut', () => {
  const moves = ['[A', '[2A', '[B', '[J', '[H', '[2J', '7', '8', 'M', '[?7l', '[31m', '[m', '[', 'P'];
  const output = textOf([...WITHIN_ROW, ...moves.map((rest) => `\x1b${rest}`)], { maxLength: 50 });
  check(output, cuts, fc.constantFrom(undefined, 'ghi', 'a\nbc'), (text, sizes, redact) => {
    expect(log(text, { redact }, sizes, SIZE)).toBe(log(text, { redact }, undefined, SIZE));
  });
});

describe('the size is that of the command', () => {
  const redrawn = `keep\n${wide(1)}\n\x1b[1A\x1b[2K${wide(2)}\n`;
  const logWith = async (options, text = redrawn) =>
    (await captureExec(...print(text), { stripFrames: true, ...options })).stdout;

  test('COLUMNS', async () => {
    expect(await logWith({ env: { COLUMNS: '120' } })).toBe(`keep\n${wide(2)}\n`);
  });

  test('LINES', async () => {
    const tall = `keep\n${'row\n'.repeat(30)}\x1b[30A\x1b[Jdone\n`;
    expect(await logWith({ env: { LINES: '40' } }, tall)).toBe('keep\ndone\n');
  });

  test.each(['', '0', '1', '-120', '120.5', '1e2', '0x78', 'wide', '10001'])('not COLUMNS=%j', async (COLUMNS) => {
    expect(await logWith({ env: { COLUMNS } })).toBe(await logWith({ env: { COLUMNS: '80' } }));
  });

  test("the caller's, if the command inherits it", async () => {
    const narrow = await logWith({ env: { COLUMNS: '80' } });
    process.env.COLUMNS = '120';
    try {
      expect(await logWith({})).toBe(`keep\n${wide(2)}\n`);
      expect(capture(() => process.stdout.write(redrawn), { stripFrames: true }).stdout).toBe(`keep\n${wide(2)}\n`);
      expect([await logWith({ extendEnv: false }), await logWith({ env: { COLUMNS: undefined } })]).toEqual([
        narrow,
        narrow,
      ]);
    } finally {
      delete process.env.COLUMNS;
    }
  });

  test("in a pipeline, the last stage's", async () => {
    const last = { command: 'cat', env: { COLUMNS: '120' } };
    expect((await capturePipeline([print(redrawn).flat(), last], { stripFrames: true })).stdout).toBe(
      `keep\n${wide(2)}\n`,
    );
  });
});

describe('a log of both streams', () => {
  const inTurn = (...lines) =>
    sh(lines.map((line, index) => `printf '${line}' >&${(index % 2) + 1}; sleep 0.1`).join('; '));
  const WORDS = ['one\n', 'two\n', 'three\n', 'four\n'];

  describe.each(forms.filter(({ launcher, sync }) => launcher === 'native' || !sync))('$name', ({ run }) => {
    test.each([
      ['a tee', (tee) => ({ tee })],
      ['one file named for each', (tee) => ({ tee: { stdout: tee, stderr: tee } })],
      ...(hasKoffi ? [['a terminal', (tee) => ({ tee, terminal: true })]] : []),
    ])('keeps the order in %s', async (_, options) => {
      const tee = scratchFile();
      const { stdout, stderr } = await run(...inTurn(...WORDS), { stripFrames: true, ...options(tee) });
      expect([read(tee), stdout, stderr]).toEqual([WORDS.join(''), 'one\nthree\n', 'two\nfour\n']);
    });

    test.each(['onLine', 'onText'])('and for %s', async (name) => {
      const pieces = [];
      await run(...inTurn(...WORDS), { stripFrames: true, [name]: (piece) => pieces.push(piece.trim()) });
      expect(pieces).toEqual(['one', 'two', 'three', 'four']);
    });
  });

  test('and for lines(), a writable and the display of the command line', async () => {
    const tee = collector();
    const lines = [];
    await using running = await startExec(...inTurn(...WORDS), { stripFrames: true });
    for await (const line of running.lines()) lines.push(`${line.line}\n`);
    await captureExec(...inTurn(...WORDS), { stripFrames: true, tee });
    const cli = [fromRoot('dist/cli.js'), '--strip-frames', '--', ...inTurn(...WORDS).flat()];
    const { stdout } = await captureExec(NODE, cli, { merge: true });
    expect([lines.join(''), tee.text(), stdout]).toEqual(Array(3).fill(WORDS.join('')));
  });

  /** Each write is a chunk of its own, so the order of reading is known. */
  function logOfWrites(writes) {
    const tee = scratchFile();
    const write = () => {
      for (const [name, text] of writes) process[name].write(text);
    };
    return { ...capture(write, { stripFrames: true, tee }), tee: read(tee) };
  }

  test('has lines of any length whole, in the order of their ends', () => {
    const line = fc.tuple(fc.constantFrom('stdout', 'stderr'), fc.constantFrom(0, 5, 80, 200, 3000), fc.nat(30));
    const property = fc.property(fc.array(line, { maxLength: 60, size: 'max' }), (lines) => {
      const writes = lines.map(([name, length, more], index) => [
        name,
        `${String(index).padEnd(length, name[3])}\n`.repeat(more > 25 ? more : 1),
      ]);
      expect(logOfWrites(writes).tee).toBe(writes.map(([, text]) => text).join(''));
    });
    fc.assert(property, { seed: 20_261, numRuns: 60 });
  });

  test('is not torn by a line that comes in parts', () => {
    const lines = 'line\n'.repeat(50);
    const writes = [
      ['stdout', `\x1b[A${'a'.repeat(3000)}`],
      ['stderr', lines],
      ['stdout', 'b\n'],
    ];
    expect(logOfWrites(writes).tee).toBe(`${lines}${'a'.repeat(3000)}b\n`);
  });

  test('has a last line without an end after the lines of the other stream', () => {
    const writes = [
      ['stdout', 'no end'],
      ['stderr', 'error\n'],
    ];
    expect(logOfWrites(writes).tee).toBe('error\nno end');
  });

  test('has no frame of a display that the other stream has interrupted', () => {
    const lines = 'warning\n'.repeat(50);
    const writes = [
      ['stdout', 'start\n1%\n'],
      ['stdout', '\x1b[A\x1b[2K2%\n'],
      ['stderr', lines],
      ['stdout', '\x1b[A\x1b[2Kdone\n'],
    ];
    expect(logOfWrites(writes)).toMatchObject({ tee: `start\n${lines}done\n`, stdout: 'start\ndone\n', stderr: lines });
  });

  test('nor of one that erases its rows at once', () => {
    const lines = 'warning\n'.repeat(50);
    const writes = [
      ['stdout', 'tests\n1%\n\x1b[2A\x1b[Jtests\n2%\n'],
      ['stderr', lines],
      ['stdout', '\x1b[2A\x1b[Jdone\n'],
    ];
    expect(logOfWrites(writes).tee).toBe(`${lines}done\n`);
  });

  test('keeps the order of a line below one that is redrawn later', () => {
    const writes = [
      ['stdout', '1%\nfirst\n'],
      ['stderr', 'second\n'],
      ['stdout', '\x1b[2Adone\n\n'],
    ];
    expect(logOfWrites(writes).tee).toBe('done\nfirst\nsecond\n');
  });

  test('keeps a line that is redrawn after it went to the log, and its new state too', () => {
    const lines = 'warning\n'.repeat(50);
    const writes = [
      ['stdout', 'start\n1%\n'],
      ['stderr', lines],
      ['stdout', '\x1b[Adone\n'],
    ];
    expect(logOfWrites(writes).tee).toBe(`start\n1%\n${lines}done\n`);
  });

  test('holds back a bounded part of a line without an end', async () => {
    let length = 0;
    const onText = (text) => {
      length += text.length;
    };
    const endless = sh('head -c 5000000 /dev/zero | tr "\\0" x; sleep 30');
    await using _ = await startExec(...endless, { stripFrames: true, stdout: 'discard', onText });
    await eventually(() => length).toBeGreaterThan(3_800_000);
  });
});

describe.each([{}, ...(hasKoffi ? [{ terminal: true }] : [])])('held rows, with %j', (where) => {
  const options = { stripFrames: true, redact: 's3cret', ...where };

  test('show in outputSoFar and in the error of a wait, masked, and then come once', async () => {
    const line = 'printf "1%%\\n\\033[A\\033[Kport taken\\nkey s3cret\\n10%%\\r20%%"; echo oh no >&2; sleep 30';
    await using server = await startExec(...sh(line), options);
    const stdout = 'port taken\nkey ***\n20%';
    await eventually(() => server.outputSoFar()).toEqual({ stdout, stderr: 'oh no\n' });
    await expect(server.waitFor(() => false, { timeout: 50 })).rejects.toThrow(/port taken\n +key \*\*\*\n +20%/);
    expect((await server.stop()).stdout).toBe(stdout);
    expect(server.outputSoFar().stdout).toBe(stdout);
  });

  test('follow the rows that have left the screen', async () => {
    await using server = await startExec(...sh('seq 100; sleep 30'), options);
    await eventually(() => server.outputSoFar().stdout).toBe(spawnSync('seq', ['100'], { encoding: 'utf8' }).stdout);
  });

  test('do not show for a stream, of which nothing is kept', async () => {
    const line = 'echo data; sleep 0.1; echo ready >&2; sleep 30';
    await using server = await startExec(...sh(line), { ...options, stdout: 'pipe' });
    await eventually(() => server.outputSoFar()).toEqual({ stdout: '', stderr: 'ready\n' });
  });

  test('show no beginning of a secret', async () => {
    await using server = await startExec(...sh('printf "key s3cr"; sleep 30'), options);
    await eventually(() => server.outputSoFar().stdout).toBe('key ');
  });

  test('are as they stand in a line that has left its row', async () => {
    await using server = await startExec(...sh('printf "a\\n1%%\\nb\\n\\033[2A\\033[K2%%"; sleep 30'), options);
    await eventually(() => server.outputSoFar().stdout.trimEnd()).toBe('a\n2%\nb');
  });
});

describe('bytes that stay', () => {
  test.each([{ stripFrames: true }, { stripProgress: true }])('git diff --color of CRLF, with %j', async (options) => {
    const cwd = gitRepository();
    await captureExec(...sh('printf "a\\r\\nb\\r\\n" >2; git add 2; printf "a\\r\\nc\\r\\n" >2'), { cwd });
    const diff = async (more) => (await captureExec('git', ['diff', '--color', '2'], { cwd, ...more })).stdout;
    expect(await diff({})).toContain('\r\x1b[m\n');
    expect(await diff(options)).toBe(await diff({}));
  });

  test.each([
    ['a\r\x1b[m\nb\n', 'a\r\nb\n'],
    ['1%\r\x1b[32mok\r\x1b[0m\n', 'ok\r\n'],
    ['a\r\x1b[1mb\n', 'b\n'],
  ])('%j', (text, expected) => {
    for (const options of [{ stripProgress: true }, { stripFrames: true }])
      expect(through(Buffer.from(text), { ...options, stripAnsi: true }, [1]).value).toBe(expected);
    expect(log(text, { stripAnsi: true }, [1], { columns: 80, rows: 24 })).toBe(expected);
  });

  test.each(['x1\ny2\nz3', 'x1\r\n\r\nz3', 'x1\ty2', `${wide('x')}\n${wide('y')}`])('the secret %j', (redact) => {
    for (const isPipe of [true, undefined]) {
      const size = { columns: 80, rows: 24, isPipe };
      expect(log(`a ${redact} b\nc\n`, { redact }, [1], size)).toBe('a *** b\nc\n');
    }
  });

  test('a secret of three lines takes three rows', () => {
    const redact = 'x1\ny2\nz3';
    expect(log(`keep\n${redact}\n\x1b[3A\x1b[Jdone\n`, { redact })).toBe('keep\ndone\n');
  });
});
