import { startTerminal } from 'capture-exec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Screen } from '../../src/interactive/screen.js';
import { SecretCells } from '../../src/interactive/secret-cells.js';
import { planOutput } from '../../src/options/plan-output.js';
import { cuts, textOf } from '../support/chunks.js';
import { hasKoffi, launchers, sh } from '../support/index.js';

const SECRET = 'ZQXJ-KWV7';

async function screenAfter(text, options, sizes = [Infinity], size = { columns: 12, rows: 40 }) {
  const screen = new Screen(size, planOutput(options));
  const bytes = Buffer.from(text);
  for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length])
    screen.write(bytes.subarray(at, at + sizes[turn % sizes.length]));
  await new Promise((resolve) => screen.whenDrawn(resolve));
  return screen.text({ unwrap: true });
}

test('whatever is drawn over a secret, the screen is as without it, with a mask for what is left', async () => {
  const pieces = [
    SECRET,
    SECRET,
    'ZQ\x1b[1mXJ-KWV7',
    'ab',
    ' ',
    '日',
    '\r',
    '\b',
    '\r\n',
    '\x1b[A',
    '\x1b[3G',
    '\x1b[2X',
    '\x1b[P',
  ];
  const property = fc.asyncProperty(textOf(pieces, { maxLength: 12 }), cuts, async (text, sizes) => {
    const masked = await screenAfter(text, { redact: SECRET }, sizes);
    expect(masked.replace(/\*+/g, '*')).toBe((await screenAfter(text, {})).replace(/[-A-Z7]+/g, '*'));
  });
  await fc.assert(property, { seed: 20_261, numRuns: 500 });
});

test('text that only begins as a secret does is shown at once', async () => {
  expect(await screenAfter('Is it ZQX', { redact: SECRET }, [1])).toBe('Is it ZQX');
  expect(await screenAfter('ZQX ZQXJ-KWV7 ZQ!', { redact: SECRET }, [2])).toBe('ZQX *** ZQ!');
});

test("a secret's tag hides nothing when its turn comes again", () => {
  const cells = new SecretCells([SECRET]);
  cells.tag('Z');
  cells.tag(`${SECRET.slice(1)} `);
  const shown = Array.from({ length: 70_000 }, () => cells.mask(cells.tag('Z') + cells.tag(' ')));
  expect(new Set(shown)).toEqual(new Set(['Z ']));
});

test.each([
  ['S', '\nx'],
  ['T', '\nx'],
  ['L', 'a\nx'],
  ['M', 'a\nx'],
  ['I', 'a\nb  x'],
  ['Z', 'a\nx'],
  ['b', 'bbbbbbx'],
])('CSI %s with the largest number is drawn', async (name, expected) => {
  const screen = await screenAfter(`a\r\nb\x1b[2147483645${name}x`, {}, undefined, { columns: 4, rows: 2 });
  expect(screen.replace('\n x', '\nx')).toBe(expected);
});

describe.runIf(hasKoffi).each(launchers)('%s', (launcher) => {
  const redact = 'hunter2-and-a-long-tail';

  test('a secret that is partly overwritten stays masked', async () => {
    await using app = await startTerminal(...sh(`printf 'using ${redact}\\rLogged in.'; read x`), { launcher, redact });
    await app.waitForScreen('Logged in.');
    expect(await app.screen()).toBe('Logged in.***');
    await expect(app.waitForScreen('never', { timeout: 20 })).rejects.toThrow(/screen:\n {2}Logged in\.\*\*\*$/);
  });

  test('so does one that a narrower screen cuts', async () => {
    await using app = await startTerminal(...sh(`printf 'using ${redact} >'; read x`), { launcher, redact });
    await app.waitForScreen('>');
    app.resize(20, 24);
    expect(await app.screen()).toBe('using ***');
  });
});
