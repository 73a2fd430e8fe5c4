import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameDrawer } from '../../src/output/drawing/frames/frames.js';
import { anyBytes, check, cuts, SEQUENCES, textOf, through } from '../support/chunks.js';
import { drawnByXterm, heldByXterm, tidy } from '../support/xterm.js';

const SMALL = { columns: 7, rows: 4 };
const sequences = (...rests) => rests.map((rest) => `\x1b${rest}`);

function log(text, options = {}, sizes?, size?) {
  return through(Buffer.from(text), { stripFrames: true, ...options }, sizes, size && { frameSize: size }).value;
}

const TEXT = [
  'a',
  'bc',
  'defgh',
  'ijklmnopq',
  ' ',
  'é',
  '日',
  '🚀',
  'e\u0301',
  '\n',
  '\n',
  '\r\n',
  'r\ns\nt\nu\nv\nw\n',
];
const MOVES = [
  ...['\r', '\b'],
  ...sequences('[A', '[A', '[2A', '[9A', '[B', '[2B', '[C', '[3C', '[99C', '[D', '[2D', '[E', '[F', '[G', '[3G', '[2d'),
  ...sequences('[2;3H', '[4;1f', '[9;9H', '[e', 'D', 'E', 'M'),
];
const ERASURES = sequences('[K', '[K', '[1K', '[2K', '[2K', '[J', '[2X', '[P', '[2@');
const COLOURS = sequences('[31m', '[32m', '[1m', '[1;34m', '[22m', '[39m', '[0m');
const long = { maxLength: 50 };

async function checkAsync(...parts) {
  await fc.assert(fc.asyncProperty(...parts), { seed: 20_261, numRuns: 1000 });
}

test('the log is what xterm holds, wherever the chunks are cut', async () => {
  const output = textOf([...TEXT, ...TEXT, ...MOVES, ...ERASURES, ...COLOURS, '\x1b[?25l'], long);
  await checkAsync(output, fc.oneof(cuts, fc.constant([Infinity])), async (text, sizes) => {
    expect(tidy(log(text, { stripAnsi: true }, sizes, SMALL))).toBe(await heldByXterm(text, SMALL));
  });
});

test('also on a pipe, where no line is wider than the screen', async () => {
  const size = { columns: 500, rows: 4, isPipe: true };
  const moves = MOVES.filter((move) => move !== '\x1b[99C');
  await checkAsync(textOf([...TEXT, ...TEXT, ...moves, ...ERASURES, ...COLOURS], long), cuts, async (text, sizes) => {
    expect(tidy(log(text, { stripAnsi: true }, sizes, size))).toBe(await heldByXterm(text, size));
  });
});

test('also with lines that are inserted, deleted and scrolled in a region', async () => {
  const pieces = [
    'a',
    'bc',
    '\n',
    '\n',
    '\n',
    '\r',
    ...sequences('[A', '[B', '[L', '[2M', '[T', '[1;3r', '[2;4r', '[r', 'M'),
  ];
  const size = { columns: 200, rows: 4 };
  await checkAsync(textOf([...pieces, ...sequences('[4;1H', '[1J', '[2K')], long), cuts, async (text, sizes) => {
    expect(tidy(log(text, { stripAnsi: true }, sizes, size))).toBe(await heldByXterm(text, size));
  });
});

test('each character of the log has the colour that it has in xterm', async () => {
  const coloursIn = async (text, size) => {
    const buffer = await drawnByXterm(text, size);
    const cells = Array.from({ length: buffer.length * size.columns }, (_, index) =>
      buffer.getLine(Math.floor(index / size.columns)).getCell(index % size.columns),
    );
    return cells
      .filter((cell) => cell.getChars().trim())
      .map((cell) => [cell.getChars(), cell.getFgColor(), cell.isBold()]);
  };
  await checkAsync(
    textOf([...TEXT, ...COLOURS, ...COLOURS, '\r', ...sequences('[A', '[2A', '[2K', '[B')], long),
    async (text) => {
      expect(await coloursIn(log(text, {}, undefined, SMALL), SMALL)).toEqual(await coloursIn(text, SMALL));
    },
  );
});

test('any output gives the same log wherever the chunks are cut', () => {
  const others = [
    ...SEQUENCES,
    '\t',
    '\f',
    ...sequences('7', '8', 'c', '[H', '[2J', '[S', '[?7l', '[?1049h', '[?1049l'),
  ];
  const output = textOf([...TEXT, ...TEXT, ...MOVES, ...ERASURES, ...COLOURS, ...others], long);
  check(fc.oneof(anyBytes, output), cuts, fc.constantFrom(undefined, ['bc', 'ghi']), (bytes, sizes, redact) => {
    const options = { encoding: 'buffer', redact };
    expect(log(bytes, options, sizes, SMALL)).toEqual(log(bytes, options, undefined, SMALL));
  });
});

test('output that is never redrawn stays byte for byte', () => {
  const pieces = [
    ...TEXT,
    ...TEXT,
    ...SEQUENCES,
    ...COLOURS,
    '\t',
    '\f',
    '\0',
    '\x07',
    ...sequences('[K', '[J', '[?7l'),
  ];
  check(textOf(pieces, long), fc.oneof(cuts, fc.constant([Infinity])), (text, sizes) => {
    expect(log(text, {}, sizes, SMALL)).toBe(text);
  });
});

test('within a line, it does what stripProgress does', () => {
  const pieces = ['a', 'bc', '日', '\t', '\n', '\r', '\r\n', '\b', ...sequences('[K', '[2K', '[3G', '[D', '[2C', '[P')];
  check(textOf(pieces), (text) => {
    const size = { columns: 500, rows: 4 };
    expect(tidy(log(text, { stripAnsi: true }, undefined, size))).toBe(
      tidy(through(Buffer.from(text), { stripProgress: true, stripAnsi: true }).value),
    );
  });
});

const LINK = '\x1b]8;;http://a/\x07here\x1b]8;;\x07';

test.each([
  ['a frame that is erased', 'log\none\ntwo\n\x1b[2A\x1b[J', 'log\n'],
  ['a frame that is redrawn', '1%\n2%\n\x1b[2A\x1b[2Kdone\n\x1b[2Kdone too\n', 'done\ndone too\n'],
  ['CRLF', 'a\r\nb\r\n\x1b[A\x1b[Kc\r\n', 'a\r\nc\r\n'],
  ['a colour', '\x1b[33mwait\x1b[0m\r\x1b[K\x1b[32mok\x1b[0m\n', '\x1b[32mok\x1b[0m\n'],
  ['a link', `wait\n\x1b[A\x1b[2K${LINK}\n`, `${LINK}\n`],
  ['a line that the cursor only passed', 'a\n\x1b[1mb\x1b[m\t\n\x1b[2Ac\n\n', 'c\n\x1b[1mb\x1b[m\t\n'],
  ['a frame with a line that wraps', `real\n${'x'.repeat(100)}\n\x1b[2A\x1b[Jdone\n`, 'real\ndone\n'],
  ['ESC c', 'one\n\x1bctwo\n', 'one\ntwo\n'],
  ['CSI 2J', 'one\n\x1b[2Jtwo\n', 'one\ntwo\n'],
  ['the command clear', 'one\n\ntwo\x1b[H\x1b[2J\x1b[3Jthree\n', 'one\n\ntwo\nthree\n'],
  ['console.clear', '\x1b[1;1H\x1b[0Jone\n\x1b[1;1H\x1b[0Jtwo\n', 'one\ntwo\n'],
  ['a frame on the first row, which is no clearing', 'one\n\x1b[A\x1b[G\x1b[Jtwo\n', 'two\n'],
  ['a full-screen program', 'one\n\x1b[?1049h\x1b[H\x1b[2Jmenu\x1b[?1049ltwo\n', 'one\ntwo\n'],
  ['one that never leaves its screen', 'one\n\x1b[?1049h\x1b[H\x1b[2Jcrash', 'one\ncrash'],
  ['rows that are scrolled off', 'one\ntwo\x1b[2S\x1b[Hthree', 'one\ntwo\nthree'],
  [
    'a status bar',
    `\x1b[1;23r${'line\n\x1b7\x1b[24;1f50%\x1b8'.repeat(30)}\x1b7\x1b[r\x1b8\x1b[J`,
    'line\n'.repeat(30),
  ],
  ['CSI ? K', 'a long row\n\x1b[Aok\x1b[?K\n', 'ok\n'],
  ['CSI ? J', 'keep\none\ntwo\n\x1b[2A\x1b[?Jok\n', 'keep\nok\n'],
  ['a row that is left without a line feed, after CRLF', 'a\r\nb\x1b[Ec', 'a\r\nb\r\nc'],
  ['bytes that take no room', `${'\0'.repeat(2e6)}\n`, `${'\0'.repeat(2e6)}\n`],
  ['a line that is longer than the screen', 'x'.repeat(2e5), 'x'.repeat(2e5)],
])('%s', (_, text, expected) => {
  for (const sizes of [[Infinity], [text.length > 1000 ? 4097 : 1]]) expect(log(text, {}, sizes)).toBe(expected);
});

test.each([
  ['ESC c turns wrapping on again', '\x1b[?7l\x1bcabcdefghij\x1b[A\rX'],
  ['so does CSI ! p', '\x1b[?7l\x1b[!pabcdefghij\x1b[A\rX'],
  ['CSI ! p ends a scrolling region', '\x1b[2;3r\x1b[!pa\nb\nc\nd\ne\nf'],
  ['DEL takes no room', 'keep\nabcdef\x7fg\n\x1b[2A\x1b[2KX'],
  ['nor does a C1 control', 'keep\nabcdef\x81g\n\x1b[2A\x1b[2KX'],
])('as in xterm, %s', async (_, text) => {
  const shown = log(text, { stripAnsi: true }, undefined, SMALL).replace(/[\x7f\x81]/g, '');
  expect(tidy(shown)).toBe(await heldByXterm(text, SMALL));
});

test('a resize on the alternate screen holds for the normal one too', () => {
  const size = { columns: 20, rows: 2 };
  const drawer = new FrameDrawer(size);
  drawer.push('\x1b[?1049h', false);
  size.rows = 6;
  drawer.push('\x1b[?1049lkeep\na\nb\nc\n\x1b[3A\x1b[Jdone\n', false);
  expect(drawer.held()).toBe('keep\ndone\n');
});

test('output that takes no room is not held without end', () => {
  const drawer = new FrameDrawer({ columns: 80, rows: 2 });
  drawer.push('\0'.repeat(1_400_000), false);
  expect(drawer.page.scrollback.ready[0].text.length).toBeGreaterThan(1_000_000);
});

test('a secret of wide characters keeps its rows too', () => {
  const redact = '秘密'.repeat(30);
  expect(log(`real\n${redact}\n\x1b[2A\x1b[Jdone\n`, { redact })).toBe('real\ndone\n');
});

test('a secret keeps its rows until they are drawn, and no part of it shows', () => {
  const redact = 's3cret-'.repeat(20);
  expect(log(`real\nkey ${redact}\n\x1b[2A\x1b[Jkey ${redact}\n`, { redact })).toBe('real\nkey ***\n');
  expect(log('using s3cret-token\rLogged in.\n', { redact: 's3cret-token' })).toBe('Logged in.\n');
  expect(log('s3cXet\n\x1b[A\x1b[4Gr\n', { redact: 's3cret' })).toBe('***\n');
});

test('pass-through is as without the option', () => {
  const bytes = Buffer.from('a\n\x1b[A\x1b[2Kb\n');
  expect(through(bytes, { stripFrames: true })).toMatchObject({
    display: bytes,
    tee: Buffer.from('b\n'),
    lines: ['b'],
  });
});
