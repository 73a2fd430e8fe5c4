import fc from 'fast-check';
import stripAnsi from 'strip-ansi';
import { expect, test } from 'vitest';
import { createEmulator } from '../../src/interactive/emulator.js';
import { planOutput } from '../../src/options/plan-output.js';
import { StreamOutput } from '../../src/output/stream-output.js';
import { Redactor } from '../../src/output/text/redact.js';

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 20_261, numRuns: 1500 });

const cuts = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 8 });
const textOf = (pieces, size = {}) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max', ...size }).map((each) => each.join(''));
const ESCAPES = [
  '\x1b',
  '\x1b[',
  '\x1b]',
  '\x1b\\',
  '\x1bP',
  '\x1b[31m',
  '\x07',
  '\x9b',
  '\x9c',
  '\x9d',
  '0',
  ';',
  'm',
  'R',
  '(',
  ' ',
  'a',
  '\r',
  '\n',
  'é',
  '😀',
];
const anyBytes = fc.oneof(
  fc.uint8Array({ maxLength: 40, size: 'max' }),
  textOf(ESCAPES).map((text) => Buffer.from(text)),
  textOf([...'\xe2\x82\xac\xf0\x9f\xed\xa0\xc0\xd8\xdc\x00\x1b[m\n']).map((text) => Buffer.from(text, 'latin1')),
);

/** Sends bytes through the real output code, in chunks of the given sizes, and returns what each destination got. */
function through(bytes, options, sizes = [Infinity]) {
  const [tee, display, lines, warnings] = [[], [], [], []];
  const sink = (chunks) => ({ write: (chunk) => chunks.push(Buffer.from(chunk)) });
  const plan = planOutput({ ...options, onLine: (line) => lines.push(line) });
  const output = new StreamOutput(
    'stdout',
    plan,
    { tees: [sink(tee)], display: sink(display) },
    { faults: { onOverflow() {}, onThrow: expect.unreachable } },
  );
  for (let at = 0, turn = 0; at < bytes.length; turn += 1) {
    const chunk = Buffer.from(bytes.subarray(at, at + sizes[turn % sizes.length]));
    output.write(chunk);
    at += chunk.length;
    // As the next read would.
    chunk.fill(0x21);
  }
  output.end();
  return { value: output.result(warnings), warnings, lines, tee: Buffer.concat(tee), display: Buffer.concat(display) };
}

test.each([
  'utf8',
  'buffer',
  'utf16le',
  'utf-16be',
  'latin1',
  'ascii',
  'base64',
  'windows-1251',
  'shift_jis',
  'gb18030',
  'euc-kr',
  'euc-jp',
  'big5',
  'iso-2022-jp',
])('in %s, every destination gets the same wherever the chunks are cut', (encoding) => {
  check(anyBytes, cuts, fc.boolean(), fc.constantFrom(undefined, ['a', 'ma']), (bytes, sizes, strip, redact) => {
    const options = { encoding, stripAnsi: strip, redact };
    expect(through(bytes, options, sizes)).toEqual(through(bytes, options));
  });
});

test('UTF-8 decodes and splits into lines as the standard says, and warns exactly when it is invalid', () => {
  check(anyBytes, cuts, (bytes, sizes) => {
    const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
    const lines = text.split(/\r?\n/);
    if (lines.at(-1) === '') lines.pop();
    const result = through(bytes, {}, sizes);
    expect(result).toMatchObject({ value: text, lines, tee: Buffer.from(bytes) });
    expect(result.warnings.length === 0).toBe(Buffer.from(text).equals(bytes));
  });
});

test('stripping in chunks equals strip-ansi on the whole', () => {
  check(textOf(ESCAPES.filter((piece) => piece !== '\x9d')), cuts, (text, sizes) => {
    expect(through(Buffer.from(text), { stripAnsi: true }, sizes).value).toBe(stripAnsi(text));
  });
});

test('an 8-bit string introducer is text, whether or not the output has real sequences', () => {
  for (const colour of ['', '\x1b[1m']) {
    expect(through(Buffer.from(`${colour}\x9dkept\x9c`), { stripAnsi: true }).value).toBe('\x9dkept\x9c');
  }
});

test('a sequence too long to be one is text, wherever it is cut', () => {
  for (const length of [65_533, 65_534, 65_535, 70_000]) {
    const bytes = Buffer.from(`a\x1b]${'x'.repeat(length)}\x1b\\b\x1b[0m`);
    const expected = length <= 65_534 ? 4 : length + 8;
    for (const sizes of [[Infinity], [4096], [length + 4], [length + 3, 1]]) {
      expect(through(bytes, { stripAnsi: true }, sizes).value.length + 2).toBe(expected);
    }
  }
});

const REDRAWS = [
  '\r',
  '\n',
  '\b',
  '\x1b[K',
  '\x1b[2K',
  '\x1b[3G',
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
    const terminal = createEmulator({ columns: 200, rows: 2 });
    await new Promise((resolve) => terminal.write(text, resolve));
    const { value } = through(Buffer.from(text), { stripProgress: true, stripAnsi: true });
    expect(value.trimEnd()).toBe(terminal.buffer.active.getLine(0).translateToString().trimEnd());
  });
  await fc.assert(property, { seed: 20_261, numRuns: 300 });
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
  ['0123456789\ra\tb\n', 'a1234567b9\n'],
  [`${'99%\r'.repeat(1e5)}done\n`, 'done\n'],
  [`${'x'.repeat(2e5)}\n`, `${'x'.repeat(2e5)}\n`],
])('stripProgress, case %#', (text, expected) => {
  for (const sizes of [[Infinity], [4097]])
    expect(through(Buffer.from(text), { stripProgress: true }, sizes).value).toBe(expected);
});

test('a redraw does not uncover part of a secret', () => {
  expect(through(Buffer.from('hunter2hunter2\rok\n'), { stripProgress: true, redact: 'hunter2hunter2' }).value).toBe(
    'ok*\n',
  );
});

test('filters leave bytes that they do not match untouched', () => {
  check(anyBytes, cuts, (bytes, sizes) => {
    expect(through(bytes, { encoding: 'buffer', redact: 'never there' }, sizes).value).toEqual(Buffer.from(bytes));
  });
});

test('truncation keeps the first and the last half, and counts the rest', () => {
  check(anyBytes, cuts, fc.nat(30), (bytes, sizes, maxBuffer) => {
    const { value, warnings } = through(bytes, { encoding: 'buffer', overflow: 'truncate', maxBuffer }, sizes);
    const dropped = Math.max(bytes.length - maxBuffer, 0);
    expect([...value]).toEqual([...bytes].toSpliced(Math.ceil(maxBuffer / 2), dropped));
    expect(warnings.map(({ message }) => Number.parseInt(message, 10))).toEqual(dropped ? [dropped] : []);
  });
});

test.each(['utf8', 'utf16le'])('a cut never garbles a character of %s', (encoding) => {
  check(textOf(['a', 'é', '€', '😀']), fc.nat(30), fc.constantFrom('fail', 'truncate'), (text, maxBuffer, overflow) => {
    const { value, warnings } = through(Buffer.from(text, encoding), { encoding, overflow, maxBuffer });
    expect(value).toMatch(/^[aé€😀]*$/u);
    expect(warnings.map(({ kind }) => kind)).not.toContain('invalid-encoding');
  });
});

test.each([
  ['shift_jis', ['61', '93fa', '967b', '8396']],
  ['gb18030', ['61', 'c8d5', 'b1be', '81308436']],
  ['big5', ['61', 'a4e9', 'a5bb', 'a440']],
  ['euc-jp', ['61', 'c6fc', 'cbdc', '8eb1']],
  ['euc-kr', ['61', 'c7d1', 'b1db']],
])('a cut never invents a character of %s', (encoding, characters) => {
  check(textOf(characters), cuts, fc.nat(30), (hex, sizes, maxBuffer) => {
    const bytes = Buffer.from(hex, 'hex');
    const whole = new TextDecoder(encoding).decode(bytes);
    const { value, warnings } = through(bytes, { encoding, overflow: 'truncate', maxBuffer }, sizes);
    const isCutAt = (at) => whole.startsWith(value.slice(0, at)) && whole.endsWith(value.slice(at));
    expect([...Array(value.length + 1).keys()].some(isCutAt)).toBe(true);
    expect(warnings.map(({ kind }) => kind)).not.toContain('invalid-encoding');
  });
});

const SECRET_PARTS = ['a', 'b', '\n', "'", '😀'];
const secrets = fc.array(textOf(SECRET_PARTS, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 });

test('no secret shows in any destination, whether split, overlapping, coloured or cut by truncation', () => {
  const limits = fc.record({
    maxBuffer: fc.nat(60),
    stripAnsi: fc.boolean(),
    encoding: fc.constantFrom('utf8', 'buffer'),
  });
  check(
    textOf([...SECRET_PARTS, 'a', 'b', '\x1b[1m', '\x1b[K']),
    secrets,
    cuts,
    limits,
    (text, redact, sizes, options) => {
      const all = { ...options, redact, overflow: 'truncate' };
      const result = through(Buffer.from(text), all, sizes);
      expect(result).toEqual(through(Buffer.from(text), all));
      for (const shown of [result.value, result.tee, result.display, ...result.lines]) {
        for (const secret of redact) expect(stripAnsi(String(shown))).not.toContain(secret);
      }
    },
  );
});

test('redaction hides exactly the characters that are part of a secret', () => {
  check(textOf(SECRET_PARTS), secrets, cuts, (text, redact, sizes) => {
    const spellings = redact.flatMap((secret) => [secret, secret.trim()]);
    const isCovered = (at) =>
      spellings.some((secret) => secret.split('').some((_, back) => back <= at && text.startsWith(secret, at - back)));
    const innocent = text.split('').filter((_, at) => !isCovered(at));
    expect(through(Buffer.from(text), { redact }, sizes).value.replaceAll('***', '')).toBe(innocent.join(''));
  });
});

test('redaction holds back only what could still become a secret', () => {
  const redactor = new Redactor(['secret', 'two\nlines']);
  const shown = ['plain', ' sec', 'ond sec', 'ret', ' two\r\n', 'lines s'].map((text) => redactor.push(text, false));
  expect([...shown, redactor.push('', true)]).toEqual(['plain', ' ', 'second ', '***', ' ', '*** ', 's']);
});
