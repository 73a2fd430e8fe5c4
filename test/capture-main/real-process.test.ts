import fs from 'node:fs';
import path from 'node:path';
import { captureExec } from 'capture-exec';
import { afterAll, beforeAll, expect, test } from 'vitest';
import programs from '../../test-scripts/runners/programs.cjs';
import sharedWork from '../../test-scripts/runners/shared-work.cjs';
import { fromRoot, NODE, observe, script } from '../support/index.js';

const env = { PATH: process.env.PATH, NO_COLOR: '1', REAL: path.join(process.env.TEST_ROOT, 'real.json') };
const total = programs.length + 1;

const loopback = await sharedWork.serve();
afterAll(() => {
  loopback.server.close().closeAllConnections();
});

beforeAll(async () => {
  env.SERVER = loopback.url;
  const real = {};
  for (const { name, args, options, bin, fails } of programs) {
    const given = {
      ...options,
      extendEnv: false,
      env: {
        PATH: env.PATH,
        SERVER: env.SERVER,
        ...(!options?.color && { NO_COLOR: '1' }),
        PWD: options?.cwd,
        ...options?.env,
      },
    };
    real[name] = await captureExec(NODE, [...(bin ? [bin] : [script('runners/programs.cjs'), name]), ...args], {
      cwd: script('runners'),
      ...given,
    });
    if (bin)
      expect([name, real[name].success, real[name].stdout + real[name].stderr]).toEqual([
        name,
        !fails,
        expect.stringMatching(/./),
      ]);
  }
  expect(new Set(Object.values(real).map(({ exitCode }) => exitCode)).size).toBeGreaterThan(9);
  fs.writeFileSync(env.REAL, JSON.stringify(real));
}, 120_000);

const vitest = (pool) => [fromRoot('node_modules/vitest/vitest.mjs'), 'run', 'main.spec', `--pool=${pool}`];

test.each([
  ['plain Node', ['main.plain.js'], `^${total} passed\n$`],
  ['node --test', ['--test', '--test-reporter=tap', 'main.node-test.js'], `# pass ${total}\n`],
  ['Vitest with forks', vitest('forks'), `${total} passed`],
  ['Vitest with threads', vitest('threads'), `${total} passed`],
  [
    'Jest',
    [fromRoot('node_modules/jest/bin/jest.js'), '--config=jest.config.json', '--testMatch=**/main.globals.cjs'],
    `${total} passed, ${total} total`,
  ],
  ['Mocha', [fromRoot('node_modules/mocha/bin/mocha.js'), '--timeout=30000', 'main.globals.cjs'], `${total} passing`],
])('under %s, each program does what it does as a real process', async (_, args, summary) => {
  const TMPDIR = fs.mkdtempSync(path.join(process.env.TEST_ROOT, 'runner-'));
  const { code, stdout, stderr } = await observe(NODE, args, { cwd: script('runners'), env: { ...env, TMPDIR } }).ended;
  expect(stdout + stderr).toMatch(new RegExp(summary));
  expect(stdout + stderr).not.toMatch(/LATE|Unhandled|process\.exit/);
  expect(code).toBe(0);
});
