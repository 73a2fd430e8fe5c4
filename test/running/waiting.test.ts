import fs from 'node:fs';
import http from 'node:http';
import { startExec } from 'capture-exec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { EventLoop } from '../../src/loop/event-loop.js';
import { planOutput } from '../../src/options/plan-output.js';
import { Transcript } from '../../src/running/transcript.js';
import { Waiter } from '../../src/running/wait-for.js';
import { cuts, SEQUENCES } from '../support/chunks.js';
import { fromRoot, hasKoffi, launchers, NODE, play, scenario, scratch, scratchFile, sh } from '../support/index.js';

test('text with sequences put in at random, and cut at random, gives the matches of the plain text', async () => {
  const words = fc.constantFrom('port ', '43', '1', '?', ';', 'm', '\n', 'é', 'x'.repeat(4090));
  const parts = fc.array(
    fc.oneof(
      words,
      fc.constantFrom(...SEQUENCES).map((sequence) => ({ sequence })),
    ),
    { maxLength: 40, size: 'max' },
  );
  const patterns = fc.constantFrom(/port\D*?(\d+)\D/g, /(\d+)\D/g, /\?/g, /m\n/g, /;[^;x]*;/g);
  const property = fc.asyncProperty(parts, patterns, cuts, async (parts, pattern, sizes) => {
    const text = parts.map((part) => part.sequence ?? part).join('');
    const plain = parts.filter((part) => !part.sequence).join('');
    const transcript = new Transcript(planOutput({}), () => '');
    const waiter = new Waiter(transcript, new EventLoop());
    const matches = [];
    const waits = (async () => {
      for (
        let match = await waiter.wait(pattern, Infinity);
        match !== 'ended';
        match = await waiter.wait(pattern, Infinity)
      )
        matches.push([...match]);
    })();
    for (let at = 0, turn = 0; at < text.length; turn += 1) {
      const size = text.startsWith('x'.repeat(1000), at) ? 1000 : sizes[turn % sizes.length];
      transcript.add(text.slice(at, at + size), 'stdout');
      at += size;
      await undefined;
    }
    transcript.end();
    await waits;
    expect(matches).toEqual(Array.from(plain.matchAll(pattern), (match) => [...match]));
  });
  await fc.assert(property, { seed: 20_261, numRuns: 300 });
});

describe.each(launchers)('%s', (launcher) => {
  const start = (command, args = [], options = {}) => startExec(command, args, { launcher, ...options });

  test("finds Vite's URL, which has colours in it under CI", async () => {
    await using vite = await start(NODE, [fromRoot('node_modules/vite/bin/vite.js'), '--host', '127.0.0.1'], {
      cwd: scratch(),
      env: { CI: 'true', NO_COLOR: undefined, TMPDIR: scratch() },
    });
    const [, url] = await vite.waitFor(/(http:\S+)\n/, { timeout: 30_000 });
    const { port } = new URL(url);
    expect(url).toBe(`http://127.0.0.1:${port}/`);
    expect(vite.outputSoFar().stdout).toContain(`:\x1b[1m${port}`);
    const response = await new Promise((resolve) => http.get({ host: '127.0.0.1', port, agent: false }, resolve));
    expect(response.resume().statusCode).toBe(404);
  });

  test('takes a pattern that names ESC as written, and resumes after a match that had sequences in it', async () => {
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

  /** What each of the patterns gives in turn: its last group or its match, or else the error's code. */
  async function found(output, ...patterns) {
    const running = await start('printf', ['%s', output]);
    await running.result;
    const values = [];
    for (const pattern of patterns)
      values.push(
        await running.waitFor(pattern).then(
          (match) => match.at(-1),
          () => null,
        ),
      );
    return values;
  }

  test.each([
    ['no value from a colour', 'port \x1b[33m4321\x1b[39m\n', [/port\D+(\d+)\D/, /\d/], ['4321', null]],
    ['the earliest match', 'built \x1b[1m1\x1b[m\nbuilt 2\n', [/built (\d)\n/, /built (\d)\n/], ['1', '2']],
    ['nothing from inside a mode', '\x1b[?25l', ['?', /\?/, '25', 'l'], [null, null, null, null]],
    ['nothing from a sequence that broke off', 'a\x1b[31\nb\x1b[32', [/\d/], [null]],
    [
      'each spelling of ESC',
      '\x1b[1ma'.repeat(5),
      [/\x1B\[1m/, /\u001b\[1m/, /\u{1b}\[1m/u, new RegExp(['\\', '033.1m'].join('')), '\x1b[1m'],
      Array(5).fill('\x1b[1m'),
    ],
    [
      "a match from a sequence's bracket",
      '\x1b[32mok\x1b[?25h\x1b]133;A\x07',
      [/\[32mok/, '[?25h', ']133;A'],
      ['[32mok', '[?25h', ']133;A'],
    ],
    ['no bracket that a match has passed', '\x1b[32mok', ['\x1b[3', /\[32mok/], ['\x1b[3', null]],
    ['but one that it ended before', '\x1b[32mok', ['\x1b', /\[32mok/], ['\x1b', '[32mok']],
    ['a visible bracket before that', '\x1b[32mok [7m', [/\[(\d+)m/], ['7']],
    ['but nothing else of such a pattern', '\x1b[32mok', [/\[x|32/], [null]],
    [
      'strings in a title and a link',
      '\x1b]0;my app\x07\x1b]8;;http://a/\x1b\\b',
      ['0', /my/, 'my', 'app', 'app', 'http://a/', /./],
      [null, null, 'my', 'app', null, 'http://a/', 'b'],
    ],
    ['not the rest of a sequence in which a match ended', '\x1b[33m7\n', ['\x1b[', /(\d+)\D/], ['\x1b[', '7']],
  ])('gives %s', async (_, output, patterns, values) => {
    expect(await found(output, ...patterns)).toEqual(values);
  });

  test('finds a match whose colours make it longer than the text that is searched as it comes', async () => {
    const colours = 'for _ in $(seq 3000); do printf "\\033[1m"; done; sleep 0.1';
    await using running = await start(...sh(`printf begin; ${colours}; printf -; ${colours}; printf end; sleep 60`));
    expect((await running.waitFor('begin-end', { timeout: 20_000 }))[0]).toBe('begin-end');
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

  test('it takes a last look after the end, also one that is slow', async () => {
    const slowly = (look) => new Promise((resolve) => setTimeout(resolve, 200, look));
    for (const answer of [(look) => look, slowly]) {
      const file = scratchFile();
      const running = await start(...sh('read line; : >"$1"', file), { stdin: 'pipe' });
      const waiting = running.waitFor(() => answer(fs.existsSync(file)));
      running.stdin.end();
      expect(await waiting).toBe(true);
    }
  });

  test('the code of what it throws is masked too, as is that of a failed input', async () => {
    await using running = await start('sleep', ['60'], { redact: 'hunter2' });
    class Refusal extends Error {
      get code() {
        return 'E_hunter2';
      }
    }
    for (const thrown of [Object.assign(new Error('no'), { code: 'E_hunter2' }), new Refusal('no')]) {
      const error = await running.waitFor(() => Promise.reject(thrown), { timeout: 20 }).catch((error) => error);
      expect(error.cause.code).toBe('E_***');
      const input = { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(thrown) }) };
      expect((await (await start('cat', [], { input, redact: 'hunter2' })).result).failure.code).toBe('E_***');
    }
  });

  test('a finished wait does not keep its value', async () => {
    const input = { options: { launcher }, hasTerminals: hasKoffi };
    const { report } = await play(scenario('caller.js', 'keptByWaits', input, ['--expose-gc']));
    expect(report).toEqual({ waits: hasKoffi ? 3 : 2, kept: 0 });
  });

  test('it rejects when the command ends, even during a call that hangs', async () => {
    const running = await start(...sh('echo crashed >&2; exit 3'));
    await expect(running.waitFor(() => new Promise(() => {}))).rejects.toMatchObject({
      code: 'ERR_COMMAND_ENDED',
      message: expect.stringMatching(/exited with code 3.*without passing the check\nstderr:\n {2}crashed/),
    });
  });
});
