import { expect, test } from 'vitest';
import { fromRoot, NODE, observe, scratch, script } from '../support/index.js';

const vitest = (pool) => [fromRoot('node_modules/vitest/vitest.mjs'), 'run', 'vitest.spec', `--pool=${pool}`];
const jest = (...args) => [fromRoot('node_modules/jest/bin/jest.js'), '--config=jest.config.json', ...args];

test.each([
  ['plain Node', ['plain.js'], /^2 passed\n$/],
  ['a worker thread', ['worker.js'], /^2 passed\n$/],
  ['node --test', ['--test', '--test-reporter=tap', 'node-test.js'], /(ok \d - [\s\S]*){4}# pass 4/],
  ['Vitest with forks', vitest('forks'), /3 passed/],
  ['Vitest with threads', vitest('threads'), /3 passed/],
  ['Jest with one file', jest('second'), /5 passed, 5 total/],
  ['Jest with several files in one process', jest('--runInBand'), /7 passed, 7 total/],
  ['Jest with several workers', jest('--maxWorkers=2'), /7 passed, 7 total/],
])('capture records the same text, once, under %s', async (_, args, summary) => {
  const env = { PATH: process.env.PATH, TMPDIR: scratch(), NO_COLOR: '1' };
  const { code, stdout, stderr } = await observe(NODE, args, { cwd: script('runners'), env }).ended;
  expect(stdout + stderr).toMatch(summary);
  expect(stdout + stderr).not.toContain('CAPTURED');
  expect(code).toBe(0);
});
