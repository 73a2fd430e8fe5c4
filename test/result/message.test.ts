import { captureExec } from 'capture-exec';
import { expect, test } from 'vitest';
import { scratchFile, sh } from '../support/index.js';

test('a message is made of 100 kB of lines that each move the cursor far', async () => {
  const output = scratchFile(`first\n${'\x1b[65000Gx\n'.repeat(10_000)}last\n`);
  const { message } = (await captureExec(...sh('cat "$1"; exit 1', output))).failure;
  expect(message).toMatch(/stdout:\n {2}first\n.*100011 characters in all.*x\n {2}last$/s);
  expect(message.length).toBeLessThan(2000);
});
