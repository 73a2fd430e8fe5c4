import { captureExec, capturePipeline, startTerminal } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import {
  eventually,
  forms,
  hasKoffi,
  isAlive,
  launchers,
  NODE,
  ON_TERMINAL,
  observe,
  pidsIn,
  play,
  scenario,
  sh,
} from '../support/index.js';

/** Prints its pid, its process group and its session. */
const WHO = sh('cut -d" " -f1,5,6 /proc/$$/stat >&2');
const leads = (line) => new Set(line.split(' ')).size === 1;

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  const caller = (name, call, more) => scenario('caller.js', name, { sync, call, options: { launcher, ...more } });

  test('only with newSession does the command lead a session and a group', async () => {
    const who = async (newSession) => leads((await run(...WHO, { newSession })).stderr.trim());
    expect([await who(true), await who(false), await who(undefined)]).toEqual([true, false, false]);
  });

  test("it cannot open the caller's terminal", async () => {
    // The input travels inside single quotes.
    const opens = async (newSession) =>
      (await play(caller('run', sh(': </dev/tty'), { newSession }), ON_TERMINAL)).report.success;
    expect([await opens(false), await opens(true)]).toEqual([true, false]);
  });

  test('kill 0 does not reach the caller', async () => {
    const ending = (newSession) =>
      observe(NODE, caller('thenPrints', sh('trap "kill 0" EXIT'), { newSession }), { detached: true }).ended;
    expect(await ending(false)).toMatchObject({ signal: 'SIGTERM' });
    expect(await ending(true)).toMatchObject({ code: 0, stdout: 'went on\n' });
  });

  test('a timeout still ends the tree', async () => {
    const { stdout, failure } = await run(...sh('sleep 60 & echo pid $!; wait'), { newSession: true, timeout: 400 });
    expect([failure.kind, pidsIn(stdout).map(isAlive)]).toEqual(['timeout', [false]]);
  });

  test.each(['SIGINT', 'SIGKILL'])("so does the caller's death of %s", async (signal) => {
    const call = sh('sleep 60 & echo pid $!; echo ready; wait');
    const application = observe(NODE, caller('run', call, { newSession: true, passThrough: true }));
    const pids = pidsIn(await application.printed('ready'));
    application.subprocess.kill(signal);
    expect((await application.ended).signal).toBe(signal);
    await eventually(() => pids.map(isAlive)).toEqual([false]);
  });
});

describe.each(launchers)('%s', (launcher) => {
  test('after Ctrl-C it gets no time to end by itself, as it has had no signal', async () => {
    const call = sh('trap "echo stopped; exit" TERM; echo ready; sleep 0.8 & wait; echo finished');
    const options = { launcher, newSession: true, passThrough: true };
    const application = observe(NODE, scenario('caller.js', 'run', { call, options }));
    await application.printed('ready');
    application.subprocess.kill('SIGINT');
    expect((await application.ended).stdout).toBe('ready\nstopped\n');
  });

  test('each stage of a pipeline has it', async () => {
    const { stderr } = await capturePipeline([WHO.flat(), WHO.flat()], { launcher, newSession: true });
    expect(stderr.trim().split('\n').map(leads)).toEqual([true, true]);
  });

  test.runIf(hasKoffi)('under startTerminal the command keeps its terminal', async () => {
    const running = await startTerminal(...sh('echo hi >/dev/tty'), { launcher, newSession: true });
    expect((await running.result).stdout).toBe('hi\r\n');
  });

  test('env sets or removes CAPTURE_EXEC_RUNS, and a copy of process.env does neither', async () => {
    const runs = async (env) => (await captureExec('printenv', ['CAPTURE_EXEC_RUNS'], { launcher, env })).stdout;
    expect([await runs({ CAPTURE_EXEC_RUNS: 'mine' }), await runs({ CAPTURE_EXEC_RUNS: undefined })]).toEqual([
      'mine\n',
      '',
    ]);
    const nested = async (CAPTURE_EXEC_RUNS) => {
      const input = { call: ['printenv', ['CAPTURE_EXEC_RUNS']], options: { launcher, env: { CAPTURE_EXEC_RUNS } } };
      return (await play(scenario('caller.js', 'run', input), undefined, { CAPTURE_EXEC_RUNS: 'outer' })).report.stdout;
    };
    expect([await nested('outer'), await nested('mine')]).toEqual([expect.stringMatching(/^outer,.+/), 'mine\n']);
  });
});
