import http from 'node:http';
import { text } from 'node:stream/consumers';
import { ExecError, startExec } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { child, endAfterTest, isAlive, launchers, pidsIn, play, scenario, script, sh } from '../support/index.js';

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

describe.each(launchers)('%s', (launcher) => {
  const start = (command, args = [], options = {}) => startExec(command, args, { launcher, ...options });

  test('starts a server, waits for its port, and ends it with the block', async () => {
    let pid = 0;
    {
      await using server = await start(...child('server'), { throwOnFailure: true });
      const [, port] = await server.waitFor(/port (\d+)\n/);
      const response = await new Promise((resolve) => http.get({ host: '127.0.0.1', port, agent: false }, resolve));
      expect(await text(response)).toBe('hello');
      pid = server.pid;
    }
    expect(isAlive(pid)).toBe(false);
  });

  test('stop ends the whole tree, and may be repeated', async () => {
    const running = await start(script('tree.sh'), [], { killGrace: 100 });
    await running.waitFor('ready');
    const result = await running.stop();
    expect(result).toMatchObject({ signal: 'SIGTERM', pid: running.pid, failure: { kind: 'aborted' } });
    expect(pidsIn(result.stdout).map(isAlive)).toEqual(Array(5).fill(false));
    expect([await running.stop(), await running.result]).toEqual([result, result]);
  });

  test('stop also ends what a command that has already exited left behind', async () => {
    const running = await start(script('tree.sh'), ['true'], { killGrace: 100 });
    const pids = pidsIn((await running.result).stdout);
    endAfterTest(pids);
    expect(pids.filter(isAlive)).toHaveLength(4);
    expect((await running.stop()).success).toBe(true);
    expect(pids.filter(isAlive)).toEqual([]);
  });

  test('answers prompts that have no newline', async () => {
    await using running = await start(...child('prompt'), { stdin: 'pipe' });
    for (const name of ['Ada', 'Bo']) {
      await running.waitFor('Name? ');
      running.stdin.write(`${name}\n`);
      expect((await running.waitFor(/Hello, (\w+)\n/))[1]).toBe(name);
    }
    running.stdin.end();
    expect((await running.result).success).toBe(true);
    const error = await new Promise((resolve) => running.stdin.write('too late', resolve));
    expect(error).toBeInstanceOf(Error);
  });

  test('waitFor sees earlier output, and resumes after the last match on each stream', async () => {
    const running = await start(...sh('echo "n1 n2 (a+b)"; echo warn >&2; echo n3'));
    await running.result;
    const next = async (pattern) => (await running.waitFor(pattern))[0];
    expect([await next(/n\d/g), await next(/n\d/y), await next('(a+b)'), await next(/n\d/)]).toEqual([
      'n1',
      'n2',
      '(a+b)',
      'n3',
    ]);
    expect(await next('warn')).toBe('warn');
    await expect(next('warn')).rejects.toMatchObject({ code: 'ERR_COMMAND_ENDED' });
  });

  test('waitFor finds a match at the end of long output, and one that is long itself', async () => {
    await using running = await start(...sh('seq 2000000; printf "<"; seq 100000; printf ">"; sleep 60'));
    expect((await running.waitFor(/^2000000$/m))[0]).toBe('2000000');
    expect((await running.waitFor(/<[^>]*>/))[0]).toHaveLength(588_897);
  });

  test('waitFor rejects with the output so far, on its timeout or when the command ends', async () => {
    await using running = await start(...sh('echo starting hunter2; read line; exit 4'), {
      stdin: 'pipe',
      redact: 'hunter2',
    });
    await running.waitFor('***\n');
    await expect(running.waitFor('ready', { timeout: 20 })).rejects.toMatchObject({
      code: 'ERR_WAIT_TIMEOUT',
      message: expect.stringMatching(/did not print "ready": timed out after 20 ms\nstdout:\n {2}starting \*\*\*$/),
    });
    expect(isAlive(running.pid)).toBe(true);
    running.stdin.end();
    await expect(running.waitFor(/ready/)).rejects.toThrow(
      /exited with code 4.*without printing \/ready\/\nstdout:\n {2}starting/,
    );
  });

  test.each(['fail', 'truncate'])("late readers get large output whole, under overflow: '%s'", async (overflow) => {
    const maxBuffer = overflow === 'fail' ? undefined : 5e6;
    const running = await start(...sh('seq -f "%099.0f€" 90000'), { overflow, maxBuffer });
    const early = running.lines();
    await running.result;
    const late = await all(running.lines());
    const from = Number.parseInt(late[1].line, 10);
    expect(late.slice(1).every(({ line }, index) => line === `${String(from + index).padStart(99, '0')}€`)).toBe(true);
    expect([Number.parseInt(late.at(-1).line, 10), from === 2, (await all(early)).length]).toEqual([
      90_000,
      overflow === 'fail',
      90_000,
    ]);
    expect((await running.waitFor(/([1-9]\d+)€\n0+90000/))[1]).toBe('89999');
  });

  test('lines misses nothing when it starts late', async () => {
    const running = await start(...sh('seq 50000; printf last >&2'));
    await running.result;
    const lines = await all(running.lines());
    expect([lines.length, lines[0], lines.at(-1)]).toEqual([
      50_001,
      { line: '1', stream: 'stdout' },
      { line: 'last', stream: 'stderr' },
    ]);
  });

  test('lines that has begun misses nothing of a discarded stream, which is not kept', async () => {
    const running = await start('seq', ['400000'], { stdout: 'discard' });
    const early = running.lines();
    await running.result;
    expect(await all(early)).toHaveLength(400_000);
    expect((await all(running.lines())).length).toBeLessThan(200_000);
  });

  test('leaving lines leaves the command running', async () => {
    await using running = await start(...sh('echo one; read line; echo two'), { stdin: 'pipe' });
    for await (const { line } of running.lines()) if (line === 'one') break;
    running.stdin.end('\n');
    expect(await running.result).toMatchObject({ success: true, stdout: 'one\ntwo\n' });
  });

  test('and an iterator that was left collects no more of its output', async () => {
    const options = { launcher, stdin: 'pipe', stdout: 'discard' };
    const { report } = await play(scenario('caller.js', 'keptByLines', { options }, ['--expose-gc']));
    expect(report.next).toEqual({ done: true });
    expect(report.megabytes).toBeLessThan(50);
  });

  test('lines serves calls of next that overlap in order, and none after return', async () => {
    const lines = (await start(...sh('echo 1; sleep 0.05; seq 2 4'))).lines();
    const steps = await Promise.all([lines.next(), lines.next(), lines.next()]);
    expect(steps.map(({ value }) => value.line)).toEqual(['1', '2', '3']);
    await lines.return();
    expect(await lines.next()).toEqual({ done: true, value: undefined });
  });

  test('kill signals the command, and nothing once it has ended', async () => {
    const running = await start('sleep', ['60']);
    expect([running.stdin, running.kill('SIGUSR2')]).toEqual([null, true]);
    expect(await running.result).toMatchObject({ signal: 'SIGUSR2', failure: { kind: 'signal' } });
    expect(running.kill()).toBe(false);
  });

  test('a failed result that nobody awaits is no unhandled rejection', async () => {
    const running = await start('false', [], { throwOnFailure: true });
    await all(running.lines());
    // Vitest fails the run on an unhandled rejection, which Node reports before the next turn.
    await new Promise(setImmediate);
    await expect(running.result).rejects.toThrow(ExecError);
  });

  test('rejects with an ExecError when the command cannot start', async () => {
    const error = await start('no-such-command', [], { stdin: 'pipe' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ExecError);
    expect(error.result.failure).toMatchObject({ kind: 'not-started', code: 'ENOENT' });
  });
});
