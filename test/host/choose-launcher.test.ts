import { expect, test } from 'vitest';
import { PERMISSION_FLAG, play, scenario, sh } from '../support/index.js';

// Only the native launcher can tell a real-time signal from a clean exit.
const TELLS_THEM_APART = sh('kill -34 $$');

async function launcherUsed(options, flags?, env?) {
  const { report, stderr } = await play(
    scenario('caller.js', 'run', { call: TELLS_THEM_APART, options }, flags),
    undefined,
    env,
  );
  expect(stderr).toBe('');
  return report.signal === 'SIGRTMIN' ? 'native' : report.exitCode === 0 && 'execa';
}

test("'auto' is native, and silently execa without koffi", async () => {
  expect([await launcherUsed({}), await launcherUsed({}, ['--no-addons'])]).toEqual(['native', 'execa']);
});

test('CAPTURE_EXEC_LAUNCHER sets the default, and the option wins', async () => {
  const env = { CAPTURE_EXEC_LAUNCHER: 'execa' };
  expect([await launcherUsed({}, [], env), await launcherUsed({ launcher: 'native' }, [], env)]).toEqual([
    'execa',
    'native',
  ]);
});

test.each([false, true])("'native' without koffi says what is missing (sync: %s)", async (sync) => {
  const input = { sync, call: ['true', []], options: { launcher: 'native' } };
  const { report } = await play(scenario('caller.js', 'rejection', input, ['--no-addons']));
  expect(report).toEqual({ code: 'ERR_NOT_SUPPORTED', message: expect.stringMatching(/launcher: 'native'.*koffi/) });
});

test.each(['auto', 'native', 'execa'])("'%s' respects the permission model", async (launcher) => {
  const flags = [PERMISSION_FLAG, '--allow-fs-read=*', '--allow-fs-write=*', '--allow-addons'];
  const echo = async (...more) =>
    (await play(scenario('caller.js', 'run', { call: ['echo', ['hi']], options: { launcher } }, [...flags, ...more])))
      .report;
  expect(await echo()).toMatchObject({ pid: null, failure: { kind: 'not-started', code: 'ERR_ACCESS_DENIED' } });
  expect(await echo('--allow-child-process')).toMatchObject({ stdout: 'hi\n' });
});
