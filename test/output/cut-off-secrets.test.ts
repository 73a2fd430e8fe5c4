import { capture, captureMain, capturePipeline, startExec, startTerminal } from 'capture-exec';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, cuts, through } from '../support/chunks.js';
import {
  endAfterTest,
  forms,
  hasKoffi,
  launchers,
  pidsIn,
  play,
  read,
  scenario,
  scratchFile,
  sh,
} from '../support/index.js';

const K = 'ghp_0123456789abcdefghijklmnopqrstuvwxyz';
const PART = 'printf "key %.30s" "$K"';
const SECRET = { redact: K, env: { K } };

test('four or more characters of a beginning are masked, in any chunks and under any filter', () => {
  const secret = 'pä😀s-wörd€x';
  const filters = fc.constantFrom({}, { stripAnsi: true }, { stripProgress: true }, { stripFrames: true });
  check(fc.nat(Buffer.byteLength(secret) - 1), filters, cuts, (length, options, sizes) => {
    const bytes = Buffer.from(`key ${secret}`).subarray(0, 4 + length);
    const seen = (isCutOff) => {
      const { value, tee, display } = through(bytes, { ...options, redact: secret }, sizes, {}, isCutOff);
      return [value, String(tee), String(display)].map((each) => each.replace(/\ufffd+$/, ''));
    };
    const unmasked = String(bytes).replace(/\ufffd+$/, '');
    expect(seen(false)).toEqual(Array(3).fill(unmasked));
    expect(seen(true)).toEqual(Array(3).fill([...unmasked].length >= 8 ? 'key ***' : unmasked));
  });
});

test.each([
  ['hunter22', 'a hu\x1b[1mnt\x1b[0m', 'a ***\x1b[0m'],
  ['hunter22', 'a hunt and more', 'a hunt and more'],
  ['hunter22', 'a \x1b]0;hunter', 'a \x1b]0;***'],
  ['first line\nsecond line', 'a first line\nse', 'a ***'],
  ['abcdabcdx', 'abcdabcdxabcd', '******'],
])('of the secret %j, %j that is cut off shows as %j', (redact, text, expected) => {
  expect(through(Buffer.from(text), { redact }, [3], {}, true).value).toBe(expected);
});

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  test.each([
    ['a timeout', `${PART}; exec sleep 9`, { timeout: 400 }],
    ['an idle timeout', `trap "exit 0" TERM; ${PART}; sleep 9 & wait`, { idleTimeout: 400 }],
    ['a crash', `${PART}; kill -KILL $$`, {}],
  ])('after %s it shows nowhere', async (_, line, options) => {
    const [tee, live] = [scratchFile(), []];
    const onText = (text) => live.push(text);
    const { stdout, failure } = await run(...sh(line), { ...SECRET, ...options, tee, onText });
    expect([stdout, read(tee), live.join('')]).toEqual(Array(3).fill('key ***'));
    expect(failure.message).toMatch(/\n {2}key \*\*\*$/);
  });

  test('after an ordinary exit it stays, whatever the code', async () => {
    expect((await run(...sh(`${PART}; exit 3`), SECRET)).stdout).toBe(`key ${K.slice(0, 30)}`);
  });

  test('only the stream that a background process still holds is masked', async () => {
    const line = `sleep 9 2>&- & echo pid $! >&2; ${PART}; ${PART} >&2`;
    const { stdout, stderr } = await run(...sh(line), { ...SECRET, drainTimeout: 50 });
    endAfterTest(pidsIn(stderr));
    expect([stdout, stderr.endsWith(K.slice(0, 30))]).toEqual(['key ***', true]);
  });

  test("at the caller's exit it does not reach the tee or the screen", async () => {
    const tee = scratchFile();
    const call = sh(`${PART}; echo ready >&2; exec sleep 9`);
    const options = { ...SECRET, launcher, tee: { stdout: tee }, passThrough: 'stdout' };
    const { stdout } = await play(scenario('caller.js', 'exit', { sync, call, options }));
    expect([stdout, read(tee)]).toEqual(['key ***', 'key ***']);
  });
});

describe.each(launchers)('%s', (launcher) => {
  test('an earlier stage that is killed cuts off the last', async () => {
    const stages = [sh(`${PART}; kill -KILL $$`).flat(), ['cat']];
    expect((await capturePipeline(stages, { ...SECRET, launcher })).stdout).toBe('key ***');
  });

  test('so does a kill() that the command answers with an exit', async () => {
    const line = `trap "exit 0" INT; ${PART}; echo ready >&2; while :; do sleep 0.01; done`;
    const running = await startExec(...sh(line), { ...SECRET, launcher });
    await running.waitFor('ready');
    running.kill('SIGINT');
    expect((await running.result).stdout).toBe('key ***');
  });

  test.runIf(hasKoffi)('it is masked on the screen', async () => {
    const running = await startTerminal(...sh(`${PART}; kill -KILL $$`), { ...SECRET, launcher });
    await running.result;
    expect(await running.screen()).toBe('key ***');
  });
});

test('a program in this process is cut off by a timeout, a signal or drainTimeout, and not by its own exit', async () => {
  const timers = [];
  const after = async (ending, options = {}) => {
    const main = () => process.stdout.write(`key ${K.slice(0, 30)}`) && ending();
    return (await captureMain(main, { redact: K, ...options })).stdout;
  };
  expect(await after(() => new Promise(() => {}), { timeout: 50 })).toBe('key ***');
  expect(await after(() => process.kill(process.pid, 'SIGKILL'))).toBe('key ***');
  expect(await after(() => timers.push(setTimeout(() => {}, 9000)), { drainTimeout: 0 })).toBe('key ***');
  timers.forEach(clearTimeout);
  expect(await after(() => process.exit(1))).toBe(`key ${K.slice(0, 30)}`);
  expect(capture(() => process.stdout.write('ghp_0'), { redact: K }).stdout).toBe('ghp_0');
});
