import { describe, expect, test } from 'vitest';
import { childrenOf, eventually, forms, fromRoot, NODE, observe, play, scenario } from '../support/index.js';
import { snapshot } from '../support/leaks.js';

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  test('commands share the watcher and the helper thread, which then leave by themselves', async () => {
    const withoutTimers = () => snapshot().filter((item) => item !== 'timer');
    const before = withoutTimers();
    await run('true');
    const watchers = childrenOf(process.pid);
    await new Promise((resolve) => setTimeout(resolve, 400));
    await run('true');
    expect([watchers.length, childrenOf(process.pid)]).toEqual([1, watchers]);
    await eventually(withoutTimers).toEqual(before);
  });

  test("idle helpers keep nothing alive, and cause no second 'beforeExit'", async () => {
    const input = { sync, call: ['true', []], options: { launcher } };
    expect(await play(scenario('caller.js', 'reportsItsEnd', input))).toMatchObject({
      code: 0,
      stdout: 'beforeExit, with the watcher still there\n',
    });
  });
});

test('twelve copies of the library, as under Jest, cause no warning about listeners', async () => {
  const code = `for (let copy = 0; copy < 12; copy += 1) {
    delete require.cache[process.argv[1]];
    require(process.argv[1]).captureExecSync('true');
  }`;
  expect(await observe(NODE, ['-e', code, fromRoot('dist/cjs/index.js')]).ended).toMatchObject({ code: 0, stderr: '' });
});
