// Every part that looks through escape sequences must take the same ones for such.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEQUENCE } from '../../src/output/text/escapes.js';
import { redactText } from '../../src/output/text/redact.js';
import { check, cuts, ESCAPES, SEQUENCES, textOf, through } from '../support/chunks.js';

const sequences = textOf(SEQUENCES, { maxLength: 3 });
const shown = (text, options, sizes) => through(Buffer.from(text), options, sizes);

test('stripAnsi, label and redact agree on every form of sequence, wherever it is cut', () => {
  check(sequences, sequences, cuts, (first, second, sizes) => {
    const text = `Ûb${first}éc${second}d\n`;
    expect(text.replace(SEQUENCE, '')).toBe('Ûbécd\n');
    expect(shown(text, { stripAnsi: true }, sizes).value).toBe('Ûbécd\n');
    expect(String(shown(text, { label: 'x' }, sizes).display).replace(SEQUENCE, '')).toBe('[x] Ûbécd\n');
    expect(shown(text, { redact: 'Ûbécd' }, sizes).value).toBe('***\n');
    expect(shown(text, { redact: 'Ûbécd', stripAnsi: true }, sizes).value).toBe('***\n');
  });
});

test('stripAnsi differs from the others only over a sequence that breaks off', () => {
  const pieces = [...ESCAPES.filter((piece) => !'\n\x9d'.includes(piece)), '\x1b_', '\x18', '\x0f'];
  let compared = 0;
  check(textOf(pieces, { maxLength: 8 }), (text) => {
    const { value } = shown(text, { stripAnsi: true });
    const breaksOff = /[\x1b\x9b]/.test(value) || /\x1bP(?![^\x18\x1b\x9b]*(?:\x1b\\|\x9c))/.test(text);
    if (breaksOff) return;
    compared += 1;
    expect(text.replace(SEQUENCE, '')).toBe(value);
  });
  expect(compared).toBeGreaterThan(300);
});

test('a secret is masked in bytes just as in text', () => {
  const secrets = fc.constantFrom(['aé'], ['Ûa', 'aÜ'], ['ma0;a'], ['😀a😀']);
  check(textOf([...ESCAPES, 'Û', 'Ü', 'a', 'a', 'é']), secrets, cuts, (text, redact, sizes) => {
    expect(shown(text, { redact }, sizes).value).toBe(redactText(text, redact));
  });
});

test('a question is left out of pass-through even if it comes in pieces', () => {
  const questions = ['\x1b[6n', '\x1b[c', '\x1b]11;?\x07', '\x1b]10;?\x1b\\', '\x1bP+q544e\x1b\\'];
  check(fc.constantFrom(...questions), cuts, (question, sizes) => {
    const { display, value } = through(Buffer.from(`a${question}\x1b[1mb`), {}, sizes, { hidesQuestions: true });
    expect([String(display), value]).toEqual(['a\x1b[1mb', `a${question}\x1b[1mb`]);
  });
});
