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
export const anyBytes = fc.oneof(
  fc.uint8Array({ maxLength: 40, size: 'max' }),
  textOf(ESCAPES).map((text) => Buffer.from(text)),
  textOf([...'\xe2\x82\xac\xf0\x9f\xed\xa0\xc0\xd8\xdc\x00\x1b[m\n']).map((text) => Buffer.from(text, 'latin1')),
);

/** Sends bytes through the real output code, in chunks of the given sizes, and returns what each destination got. */
export function through(bytes, options, sizes = [Infinity]) {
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
