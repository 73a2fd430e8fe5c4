import fc from 'fast-check';
import stripAnsi from 'strip-ansi';
import { expect, test } from 'vitest';
import { Redactor } from '../../src/output/text/redact.js';
import { anyBytes, check, cuts, ESCAPES, textOf, through } from '../support/chunks.js';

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
