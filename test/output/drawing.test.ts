import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEmulator } from '../../src/interactive/emulator.js';
import { anyBytes, check, cuts, textOf, through } from '../support/chunks.js';

const sequence = (rest) => `\x1b${rest}`;

async function rowsAfter(text) {
  const terminal = createEmulator({ columns: 200, rows: 40 });
  await new Promise((resolve) => terminal.write(text, resolve));
  return Array.from({ length: 40 }, (_, y) => terminal.buffer.active.getLine(y).translateToString().trimEnd());
}

/** What progress bars and spinners do within their line. */
const REDRAWS = [
  '\r',
  '\n',
  '\b',
  '\x1b[K',
  '\x1b[2K',
  ...['[1K', '[0K', '[G', '[0G', '[3G', '[5`', '[D', '[2D', '[1000D', '[C', '[3C', '[2X', '[P', '[2@', '[J', '[0J'].map(
    sequence,
  ),
  ...['7', '8', '[s', '[u', '[?25l', '[?25h', '[?7l', '[?2026h', ']9;4;1;50\x07', ']0;title\x07'].map(sequence),
  '\x1b[31m',
  '\x1b[0m',
  'a',
  'bc',
  ' ',
  'é',
  '日',
  '🚀',
  'e\u0301',
];

test('stripProgress gives the same wherever the chunks are cut', () => {
  check(
    fc.oneof(
      anyBytes,
      textOf(REDRAWS).map((text) => Buffer.from(text)),
    ),
    cuts,
    fc.boolean(),
    (bytes, sizes, strip) => {
      const options = { stripProgress: true, stripAnsi: strip };
      expect(through(bytes, options, sizes)).toEqual(through(bytes, options));
    },
  );
});

test('stripProgress keeps what a real terminal emulator shows', async () => {
  const property = fc.asyncProperty(textOf(REDRAWS.filter((piece) => piece !== '\n')), async (text) => {
    const { value } = through(Buffer.from(text), { stripProgress: true, stripAnsi: true });
    expect(value.trimEnd()).toBe((await rowsAfter(text))[0]);
  });
  await fc.assert(property, { seed: 20_261, numRuns: 600 });
});

test.each([
  ['10%\r20%\r\n', '20%\r\n'],
  ['plain \x1b[1mbold\x1b[m\x1b[K\r\n', 'plain \x1b[1mbold\x1b[m\x1b[K\r\n'],
  ['\x1b[33mwait\x1b[0m\r\x1b[K\x1b[32mok\x1b[0m\n', '\x1b[32mok\x1b[0m\n'],
  ['Loading 50%\r完成 ✅    \n', '完成 ✅    \n'],
  ['日本語\rabc\n', 'abc 語\n'],
  ['12345\rที่\n', 'ที่2345\n'],
  ['50%\r\x1b[Kname\tvalue\n', 'name\tvalue\n'],
  ['a\tb\rxyz\n', 'xyz     b\n'],
  ['Loading...\x1b[1;1H\x1b[0Jready\n', 'ready\n'],
  ['Loading...\x1b[H\x1b[2J\x1b[3Jready\n', 'ready\n'],
  ['a row\x1b[5;1H\x1b[0Janother\n', 'a row\nanother\n'],
  ['a row\x1b[1;9H\x1b[0Jb\n', 'a row\n        b\n'],
  ['a row\x1b[ELoading...\x1b[1;1H\x1b[0Jready\n', 'a row\nready\n'],
  ['a long row\rok\x1b[?K\n', 'ok\n'],
  ['0123456789\ra\tb\n', 'a1234567b9\n'],
  [`${'99%\r'.repeat(1e5)}done\n`, 'done\n'],
  [`${'x'.repeat(2e5)}\n`, `${'x'.repeat(2e5)}\n`],
])('stripProgress, case %#', (text, expected) => {
  for (const sizes of [[Infinity], [4097]])
    expect(through(Buffer.from(text), { stripProgress: true }, sizes).value).toBe(expected);
});

/** What watchers and bars of several lines do as well. */
const SCREEN_WIDE = [
  ...['[A', '[2A', '[B', '[E', '[F', '[H', '[2;3H', '[3d', '[1J', '[2J', '[3J', '[L', '[M', '[S', '[T', '[1;2r'].map(
    sequence,
  ),
  ...['c', 'M', 'D', 'E', '[?1049h', '[?1049l', '(0', '#8', '[', ']'].map(sequence),
  ...['\v', '\f', '\x0e', '\x9b2J', '\x84'],
];

const onTerminal = (bytes) => String(bytes).replace(/\r?\n/g, '\r\n');

test('under a label, a line shows as it would at last on a terminal', async () => {
  const property = fc.asyncProperty(textOf(REDRAWS.filter((piece) => piece !== '\n')), cuts, async (text, sizes) => {
    const { display } = through(Buffer.from(`${text}\n`), { label: 'job' }, sizes);
    expect((await rowsAfter(onTerminal(display)))[0]).toBe(`[job] ${(await rowsAfter(text))[0]}`.trimEnd());
  });
  await fc.assert(property, { seed: 20_261, numRuns: 300 });
});

test('and nothing in it erases its label or another line', async () => {
  const property = fc.asyncProperty(textOf([...REDRAWS, ...SCREEN_WIDE]), cuts, async (text, sizes) => {
    const { display } = through(Buffer.from(`${text}\n`), { label: 'job' }, sizes);
    const rows = (await rowsAfter(onTerminal(`above\n${display}below`))).filter(Boolean);
    // A move to another row ends a line too.
    const labels = Array(Math.max(text.split('\n').length, rows.length - 2)).fill('[job]');
    expect(rows.map((row) => row.slice(0, 5))).toEqual(['above', ...labels, 'below']);
  });
  await fc.assert(property, { seed: 20_261, numRuns: 600 });
});

test.each([
  ["apt's status bar", 'Unpacking\x1b7\x1b[24;0fProgress: [ 20%]\x1b8 sed\n', 'Unpacking sed\n'],
  ['a bar that saves its place', '\x1b7\x1b[1G10%\x1b[0K\x1b[1G100%\x1b[0K\x1b8\n', '100%\n'],
  ['a spinner that steps back', 'wait |\x1b[1D/\x1b[1D\x1b[Kok\n', 'wait ok\n'],
])('stripProgress follows %s', (_, text, expected) => {
  expect(through(Buffer.from(text), { stripProgress: true }).value).toBe(expected);
});

const LINK = '\x1b]8;;http://a/\x1b\\here\x1b]8;;\x1b\\';

test.each([
  [
    "Playwright's rewritten row",
    '1 login\n\x1b[1A\x1b[2K\x1b[0G1 login FAILED\x1b[1E2 logout, which runs next\n',
    '1 login\n1 login FAILED\n2 logout, which runs next\n',
  ],
  ...['[B', '[A', '[F', '[5;1H', '[3d', '[e', '[L', 'D', 'E', 'M'].map((move) => [
    `the move ${move}`,
    `a long row\x1b${move}\rshort\n`,
    'a long row\nshort\n',
  ]),
  ['a move with nothing after it', 'a\r\x1b[B\r\nb\r\x1b[Bc\r\n', 'a\r\nb\r\nc\r\n'],
  ['a move to the same row again', '\x1b[H10%\x1b[H20%\n', '20%\n'],
  ['a link', `wait\r\x1b[K${LINK} it is\n`, `${LINK} it is\n`],
])('stripProgress and label lose no text: %s', (_, text, expected) => {
  expect(through(Buffer.from(text), { stripProgress: true }).value).toBe(expected);
  expect(String(through(Buffer.from(text), { label: 'j' }).display)).toBe(expected.replace(/.+/g, '[j] $&'));
});

test.each(['G', '`', 'C', 'a', 'H', '@', 'X', 'P', 'B', 'S', 'L'])(
  'the number in CSI %s does not set the size of a log',
  (name) => {
    const logOf = (number, option) =>
      through(Buffer.from(`ab\r\x1b[${name === 'H' ? '1;' : ''}${number}${name}x\n`.repeat(3)), { [option]: true })
        .value;
    for (const option of ['stripProgress', 'stripFrames']) {
      expect(logOf(65_000, option)).toBe(logOf(2000, option));
      expect(logOf('9'.repeat(400), option)).toBe(logOf(2000, option));
    }
  },
);
