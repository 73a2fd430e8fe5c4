import fc from 'fast-check';
import { expect } from 'vitest';
import { planOutput } from '../../src/options/plan-output.js';
import { StreamOutput } from '../../src/output/stream-output.js';

export const check = (...parts) => fc.assert(fc.property(...parts), { seed: 20_261, numRuns: 1500 });

export const cuts = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 8 });
export const textOf = (pieces, size = {}) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max', ...size }).map((each) => each.join(''));
export const ESCAPES = [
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
/** Whole sequences of every form, none of which moves the cursor. */
export const SEQUENCES = [
  ...['[33m', '[38;5;208m', '[4:3m', '[m', '[?25l', '[2 q', '[>4;2m', '(B', '=', ']R', ']P1ff0000'].map(
    (rest) => `\x1b${rest}`,
  ),
  ...[
    ']0;port 1 Û\x07',
    ']8;;http://a/1\x1b\\',
    ']2;2\x9c',
    '_bk;t=1\x07',
    '_Gi=1\x1b\\',
    'P1$r\x1b\\',
    'k3\x1b\\',
  ].map((rest) => `\x1b${rest}`),
  '\x9b1m',
  '\x0f',
];
export const anyBytes = fc.oneof(
  fc.uint8Array({ maxLength: 40, size: 'max' }),
  textOf(ESCAPES).map((text) => Buffer.from(text)),
  textOf([...'\xe2\x82\xac\xf0\x9f\xed\xa0\xc0\xd8\xdc\x00\x1b[m\n']).map((text) => Buffer.from(text, 'latin1')),
);

/** Sends bytes through the real output code, in chunks of the given sizes, and returns what each destination got. */
export function through(bytes, options, sizes = [Infinity], planned = {}, isCutOff = false) {
  const [tee, display, lines, warnings] = [[], [], [], []];
  const sink = (chunks) => ({ write: (chunk) => chunks.push(Buffer.from(chunk)) });
  const plan = { ...planOutput({ ...options, onLine: (line) => lines.push(line) }), ...planned };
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
  output.end(isCutOff);
  return { value: output.result(warnings), warnings, lines, tee: Buffer.concat(tee), display: Buffer.concat(display) };
}
