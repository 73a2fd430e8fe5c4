import http from 'node:http';
import { startExec } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { fromRoot, launchers, NODE, scratch, sh } from '../support/index.js';

describe.each(launchers)('%s', (launcher) => {
  const start = (command, args = [], options = {}) => startExec(command, args, { launcher, ...options });

  test("finds Vite's port, which has a colour before it under CI", async () => {
    await using vite = await start(NODE, [fromRoot('node_modules/vite/bin/vite.js'), '--host', '127.0.0.1'], {
      cwd: scratch(),
      env: { CI: 'true', NO_COLOR: undefined, TMPDIR: scratch() },
    });
    const [, port] = await vite.waitFor(/127\.0\.0\.1:(\d+)\//, { timeout: 30_000 });
    expect(vite.outputSoFar().stdout).toContain(`:\x1b[1m${port}`);
    const response = await new Promise((resolve) => http.get({ host: '127.0.0.1', port, agent: false }, resolve));
    expect(response.resume().statusCode).toBe(404);
  });

  test('tries the text as written first, and resumes after a match that had sequences in it', async () => {
    const running = await start('printf', [
      '\x1b[1mn\x1b[22m1 \x1b]8;;x\x07n\x1b]8;;\x072 \x1b[31mn3\x1b[39m n\x1b[m4',
    ]);
    await running.result;
    const next = async (pattern) => (await running.waitFor(pattern))[0];
    expect([await next('n1'), await next(/n[12]/), await next('\x1b[31mn3'), await next(/n\d/)]).toEqual([
      'n1',
      'n2',
      '\x1b[31mn3',
      'n4',
    ]);
    await expect(next(/n\d/)).rejects.toMatchObject({ code: 'ERR_COMMAND_ENDED' });
  });

  test('looks through a sequence that comes in pieces, and takes no digit from it', async () => {
    await using running = await start(...sh('printf "port \\033[3"; sleep 0.1; printf "6m80\\033[m\\n"; sleep 60'));
    expect((await running.waitFor(/port (\d+)/))[1]).toBe('80');
  });

  test('finds coloured text at the end of long coloured output', async () => {
    await using running = await start(...sh('seq -f "\x1b[32m%.0f\x1b[39m" 500000; printf "d\x1b[1mone"; sleep 60'));
    expect((await running.waitFor('500000\ndone'))[0]).toBe('500000\ndone');
  });

  test('a function is called, one call at a time, until it gives something truthy', async () => {
    await using running = await start('sleep', ['60']);
    const answers = [new Error('refused'), 0, undefined, 'up'];
    let busy = 0;
    const overlaps = [];
    const check = async () => {
      overlaps.push(busy++);
      await new Promise((resolve) => setTimeout(resolve, 80));
      busy -= 1;
      const answer = answers.shift();
      if (answer instanceof Error) throw answer;
      return answer;
    };
    expect([await running.waitFor(check), overlaps]).toEqual(['up', [0, 0, 0, 0]]);
  });

  test('its timeout has the last throw as its cause, without a secret, and ends the calls', async () => {
    await using running = await start(...sh('echo starting; sleep 60'), { redact: 'hunter2' });
    await running.waitFor('starting');
    let calls = 0;
    const refuse = () => {
      throw new Error(`refusal ${++calls} for hunter2`);
    };
    const error = await running.waitFor(refuse, { timeout: 200 }).catch((thrown) => thrown);
    await new Promise((resolve) => setTimeout(resolve, 120));
    expect(error).toMatchObject({
      code: 'ERR_WAIT_TIMEOUT',
      message: expect.stringMatching(/did not pass the check: timed out after 200 ms\nstdout:\n {2}starting$/),
      cause: { message: `refusal ${calls} for ***` },
    });
  });

  test('it rejects when the command ends, even during a call that hangs', async () => {
    const running = await start(...sh('echo crashed >&2; exit 3'));
    await expect(running.waitFor(() => new Promise(() => {}))).rejects.toMatchObject({
      code: 'ERR_COMMAND_ENDED',
      message: expect.stringMatching(/exited with code 3.*without passing the check\nstderr:\n {2}crashed/),
    });
  });
});
