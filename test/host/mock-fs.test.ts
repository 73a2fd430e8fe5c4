import { expect, test } from 'vitest';
import { hasMockFs, play, script } from '../support/index.js';

test.runIf(hasMockFs).each(['cold', 'warm'])('under mock-fs a %s call works, or says that it cannot', async (when) => {
  const { stdout, stderr } = await play([script('under-mock-fs.cjs'), when]);
  const refused = expect.stringMatching(/could not start: .*fs is mocked/);
  expect([stderr, ...JSON.parse(stdout)]).toEqual([
    '',
    'plain',
    'from the mock',
    expect.stringContaining('timed out'),
    refused,
    refused,
    'native\n',
  ]);
});
