import fs from 'node:fs';
import { expect, test } from 'vitest';
import { NODE, play, scratchFile, script } from './support/index.js';

const PASSED = { code: 0, stdout: 'portable checks passed\n', stderr: '' };

test('the checks that any system can run pass', async () => {
  expect(await play([script('portable/smoke.js')])).toMatchObject(PASSED);
});

// This shows which of our own paths are taken. It says nothing of how those systems answer.
test.runIf(process.platform === 'linux').each(['darwin', 'win32'])(
  'posing as %s, nothing of Linux is reached',
  async (platform) => {
    const node = `${scratchFile()}.exe`;
    fs.symlinkSync(NODE, node);
    expect(await play([script('portable/smoke.js'), platform, node])).toMatchObject(PASSED);
  },
);
