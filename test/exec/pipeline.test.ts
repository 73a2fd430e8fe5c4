import path from 'node:path';
import { capturePipeline, ExecError } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { hasKoffi, isAlive, launchers, pidsIn, read, scratch, scratchFile, script } from '../support/index.js';

const sh = (line) => ['sh', '-c', line];

describe.each(launchers)('%s', (launcher) => {
  const run = (stages, options = {}) => capturePipeline(stages, { launcher, ...options });

  test('feeds input to the first stage, and gives the last stdout and all stderr', async () => {
    const result = await run([sh('cat; echo one >&2'), ['sort'], sh('tr a-z A-Z; echo three >&2')], {
      input: 'b\na\n',
    });
    expect(result).toMatchObject({ success: true, stdout: 'A\nB\n', stderr: 'one\nthree\n', exitCode: 0 });
    expect(result.command).toBe("sh -c 'cat; echo one >&2' | sort | sh -c 'tr a-z A-Z; echo three >&2'");
    expect(result.stages[1]).toStrictEqual({ command: 'sort', success: true, exitCode: 0, signal: null });
  });

  test('yes | head -2 succeeds', async () => {
    expect(await run([['yes'], ['cat'], ['head', '-2']])).toMatchObject({
      success: true,
      stdout: 'y\ny\n',
      stderr: '',
      stages: [{ success: true, signal: 'SIGPIPE' }, { success: true }, { success: true, exitCode: 0 }],
    });
  });

  test.runIf(hasKoffi)('SIGPIPE is excused exactly when the reader had gone', async () => {
    expect((await run([sh('yes; exit $?'), ['head', '-1']])).success).toBe(true);
    expect((await run([sh('kill -PIPE $$'), ['cat']])).failure.kind).toBe('signal');
    expect((await run([sh('exit 141'), ['cat']])).failure.kind).toBe('exit-code');
    expect((await run([['true'], sh('kill -PIPE $$')])).failure.kind).toBe('signal');
  });

  test('joins the stages by one pipe of the system', async () => {
    const { stdout } = await run([['readlink', '/proc/self/fd/1'], sh('cat /dev/stdin; readlink /proc/self/fd/0')]);
    const [written, readFrom] = stdout.split('\n');
    expect(written).toBe(readFrom);
    expect(written).not.toContain('socket');
  });

  test('any failing stage fails the whole, and the rightmost is named', async () => {
    const result = await run([sh('exit 2'), sh('cat; exit 3'), ['cat']]);
    expect(result).toMatchObject({ success: false, exitCode: 3, failure: { kind: 'exit-code' } });
    expect(result.stages.map(({ success }) => success)).toEqual([false, false, true]);
    expect(result.failure.message).toContain("stage 2 of 3 (sh -c 'cat; exit 3') exited with code 3");
    await expect(run([['false'], ['cat']], { throwOnFailure: true })).rejects.toThrow(ExecError);
  });

  test('a stage has its own exit codes, cwd and env, over those of the call', async () => {
    const cwd = scratch();
    const first = {
      command: 'sh',
      args: ['-c', 'pwd; echo $A$B; exit 1'],
      allowedExitCodes: [1],
      cwd: '..',
      env: { B: 'own' },
    };
    const result = await run([first, sh('cat; pwd; echo $A$B')], { cwd, env: { A: 'a', B: 'b' } });
    expect(result).toMatchObject({ success: true, stdout: `${path.dirname(cwd)}\naown\n${cwd}\nab\n` });
  });

  test('merges and redacts', async () => {
    const result = await run([sh('echo hunter2 >&2'), sh('cat; echo end')], { merge: true, redact: 'hunter2' });
    expect(result.stdout).toBe('***\nend\n');
    expect(JSON.stringify(result)).not.toContain('hunter2');
  });

  test.each(['timeout', 'aborted'])('%s ends every stage and its descendants', async (kind) => {
    const limit = kind === 'timeout' ? { timeout: 700 } : { signal: AbortSignal.timeout(700) };
    const result = await run([[script('tree.sh')], sh('echo "pid $$"; exec cat')], { killGrace: 100, ...limit });
    expect(result).toMatchObject({ failure: { kind }, stages: [{ success: false }, { success: false }] });
    expect(pidsIn(result.stdout).map(isAlive)).toEqual(Array(6).fill(false));
  });

  test('a stage that cannot start ends the others, and leaves the log alone', async () => {
    const tee = scratchFile('precious');
    const result = await run([['sleep', '60'], ['no-such-command'], ['cat']], { tee });
    expect(result.failure).toMatchObject({
      kind: 'not-started',
      message: expect.stringContaining('stage 2 of 3 (no-such-command)'),
    });
    expect(result.stages.map(({ signal }) => signal)).toEqual(['SIGTERM', null, null]);
    expect([result.warnings, read(tee)]).toEqual([[], 'precious']);
  });
});
