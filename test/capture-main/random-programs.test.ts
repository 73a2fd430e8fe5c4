import { captureExec } from 'capture-exec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { STEPS } from '../../test-scripts/random-programs.js';
import { NODE, script } from '../support/index.js';

const start = (mode, steps) =>
  captureExec(NODE, [script('random-programs.js'), mode, JSON.stringify(steps)], { input: 'input' });

test('programs made at random end as in a real process, twice running, and leave the host as it was', async () => {
  const steps = fc.array(fc.constantFrom(...STEPS), { minLength: 3, maxLength: 12, size: 'max' });
  const programs = fc.sample(steps, { seed: 20_261, numRuns: 80 });
  const hosted = await start('hosted', programs);
  expect(hosted).toMatchObject({ stderr: '', exitCode: 0 });
  const endings = JSON.parse(hosted.stdout);
  for (const [index, program] of programs.entries()) {
    const { stdout, exitCode } = await start('real', program);
    const real = { stdout, exitCode, warnings: [], isHostAsItWas: true };
    expect([program, ...endings[index]]).toEqual([program, real, real]);
  }
  expect(new Set(endings.map(([{ exitCode }]) => exitCode)).size).toBeGreaterThan(10);
}, 180_000);
