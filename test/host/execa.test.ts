import { expect, test } from 'vitest';
import { hasKoffi, play, scenario, scratch, scratchFile } from '../support/index.js';

const watchSpawn = async (input) => (await play(scenario('watch-spawn.js', 'watch', input))).report;

test('what is spawned is what execa asked for', async () => {
  const { seen, result } = await watchSpawn({ call: ['echo', ['a b']] });
  // The last two are execa's own defaults.
  const given = { windowsHide: false, forceKillAfterDelay: 5000, serialization: 'advanced' };
  expect(seen).toMatchObject({ file: 'echo', args: ['a b'], pid: result.pid, given });
  expect(result.stdout).toBe('a b\n');
});

test("a command starts in the caller's folder after that has been renamed", async () => {
  const folder = scratch();
  const input = { call: ['pwd', ['-P']], options: { launcher: 'execa' }, folder };
  expect((await play(scenario('caller.js', 'inRenamedFolder', input))).report.stdout).toBe(`${folder}-renamed\n`);
});

test.runIf(hasKoffi)(
  'a program on a terminal cannot end before spawn has returned, which would hang on macOS',
  async () => {
    const marker = scratchFile();
    const { seen, result } = await watchSpawn({ call: ['touch', [marker]], marker });
    expect([seen.hadRun, result.success]).toEqual([false, true]);
  },
);
