import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { fromRoot, hasGcc, observe, play, read, scratch, scratchFile } from './support/index.js';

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

test.skipIf(!hasGcc)('gcc-wrapper filters what it shows, logs it all, and hands on the exit code', async () => {
  const log = scratchFile();
  const wrap = (file) =>
    play([example('gcc-wrapper.js'), log, '-Wall', '-Wextra', '-fsyntax-only', example(`files/${file}`)]);
  const { code, stderr } = await wrap('warns.c');
  expect([code, stderr.includes('-Wsign-compare'), stderr.includes('-Wunused')]).toEqual([0, true, false]);
  expect(read(log)).toContain('-Wunused');
  expect((await wrap('broken.c')).code).toBe(1);
});

test('ci-gate passes', async () => {
  expect(await observe('sh', [example('ci-gate.sh')]).ended).toMatchObject({
    code: 0,
    stdout: 'All gates passed\n',
    stderr: '',
  });
});
