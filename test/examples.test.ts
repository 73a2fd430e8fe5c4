import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { fromRoot, hasGcc, ON_TERMINAL, observe, play, read, scratch, scratchFile } from './support/index.js';

const example = (name) => fromRoot(`examples/${name}`);

test.skipIf(!hasGcc)('sed-and-gcc shows an edit, a warning and an error', async () => {
  const { code, stdout } = await play([example('sed-and-gcc.js')]);
  expect(stdout).toMatch(
    /Holy \$cat bat "robin"-signal!.*succeeded.*unused variable.*failed \(exit-code\).*error: expected/s,
  );
  expect(code).toBe(0);
});

test('sed-and-gcc shows the failure when there is no gcc', async () => {
  const PATH = scratch();
  fs.symlinkSync((await observe('sh', ['-c', 'command -v sed']).ended).stdout.trim(), path.join(PATH, 'sed'));
  const ended = await play([example('sed-and-gcc.js')], undefined, { PATH });
  expect(ended).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/failed \(not-started\): gcc .* not found on PATH/),
  });
});

test.skipIf(!hasGcc)(
  'gcc-wrapper shows colours only on a terminal, logs without them, and hands on the exit code',
  async () => {
    const log = scratchFile();
    const wrap = (file, shellLine?) =>
      play([example('gcc-wrapper.js'), log, '-Wall', '-Wextra', '-fsyntax-only', example(`files/${file}`)], shellLine);
    expect(await wrap('warns.c')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^[^\x1b]*-Wsign-compare[^\x1b]*$/),
      stderr: expect.stringMatching(/^[1-9] warnings/),
    });
    expect((await wrap('warns.c', ON_TERMINAL)).stdout).toMatch(/\x1b\[.*-Wsign-compare/);
    expect([read(log).includes('[-Wunused'), read(log).includes('\x1b')]).toEqual([true, false]);
    expect((await wrap('broken.c')).code).toBe(1);
  },
);

test.skipIf(!hasGcc)('ci-jobs labels and logs its jobs, and the first failure stops the rest', async () => {
  const log = scratchFile();
  const jobs = (source, SLOW_SECONDS) => play([example('ci-jobs.js'), log, source], undefined, { SLOW_SECONDS });
  expect(await jobs('warns.c', '0')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/compile +ok.*todo +ok.*slow +ok/s),
  });
  expect([read(log).includes('[slow] finished\n'), /^\[compile\] .*warning/m.test(read(log))]).toEqual([true, true]);
  expect(await jobs('broken.c', '50')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/compile +exit-code.*slow +aborted/s),
  });
});

test('ci-gate passes', async () => {
  expect(await observe('sh', [example('ci-gate.sh')]).ended).toMatchObject({
    code: 0,
    stdout: 'All gates passed\n',
    stderr: '',
  });
});
