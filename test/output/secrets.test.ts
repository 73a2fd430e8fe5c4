import fs from 'node:fs';
import path from 'node:path';
import util from 'node:util';
import { assertExit, capture, captureExec, startExec } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { redactText } from '../../src/output/text/redact.js';
import { forms, printBytes, scratch, sh } from '../support/index.js';

const KEY = '-----BEGIN-----\r\nMIIEvQIBADANBg\r\nkqhkiG9w0BAQEF\r\n}\r\n';

test.each([
  ['tok-Zq81x\n', 'Bearer tok-Zq81x"', 'Bearer ***"'],
  ['  pin \r\n', 'pin', '***'],
  [KEY, KEY.replaceAll('\r', ''), '***'],
  [KEY, '  MIIEvQIBADANBg\n  kqhkiG9w0BAQEF\n  }\n', '  ***\n  ***\n  }\n'],
  ['hunter2', 'h\x1b(Bu\x1b[?25ln\x1b]8;;url\x07t\x1b7e\x0fr\x1bPx\x1b\\2.', '***.'],
  ['hunter2', '\x1b]0;hunter2\x07', '\x1b]0;***\x07'],
])('the secret %j is masked in %j', (secret, text, expected) => {
  expect(redactText(text, [secret])).toBe(expected);
});

test('a long secret that overlaps itself at every place of a long output is one mask', () => {
  expect(redactText('a'.repeat(2e6), ['a'.repeat(2e5), `${'a'.repeat(1e5)}b`])).toBe('***');
});

describe.each(forms)('$name', ({ run }) => {
  test.each(["pa'ss", 'pa"ss', 'pa\\ss', 'pa\tss\x01'])('no failure shows %j in any spelling', async (redact) => {
    const cwd = scratch();
    fs.symlinkSync('loop', path.join(cwd, 'loop'));
    const calls = [
      () => run('./loop', [redact], { cwd, redact, throwOnFailure: true }),
      () => run(redact, [], { redact, throwOnFailure: true }),
      () => run('true', [], { redact, tee: `/no/${redact}`, throwOnFailure: true }),
      () => run('true', [], { redact, inputFile: `/no/${redact}`, throwOnFailure: true }),
      () => run('true', [], { redact, signal: AbortSignal.abort({ redact }), throwOnFailure: true }),
      () => run('true', [], { redact, [redact]: 1 }),
      () => run('true', [], { redact, env: { [redact]: 1 } }),
      async () => assertExit(await run('echo', [redact], { redact }), 1),
    ];
    for (const call of calls) {
      const error = await call().then(expect.unreachable, (thrown) => thrown);
      expect(util.inspect([error, error.result])).not.toMatch(/\bpa[^a-z]/);
    }
  });

  test('quoted output is no command to a CI runner', async () => {
    const { failure, stdout } = await run(
      ...sh(
        'printf "%s\\n" "$@"; exit 1',
        '::error::x',
        ' ::stop-commands::y',
        'a ##[error]x',
        '##vso[task.x]',
        'std::vector',
      ),
    );
    expect(stdout).toContain('::error::x');
    expect(failure.message).not.toMatch(/^\s*::|##\w*\[/m);
    expect(failure.message).toContain('\n  \\x3a:error::x\n');
    expect(failure.message).toContain('\n  std::vector');
  });

  test('stripAnsi removes all of `tput sgr0` under TERM=screen', async () => {
    const tput = (stripAnsi) => run('tput', ['sgr0'], { env: { TERM: 'screen' }, stripAnsi });
    expect([(await tput(false)).stdout, (await tput(true)).stdout]).toEqual(['\x1b[m\x0f', '']);
  });

  test('truncating Shift_JIS invents no character', async () => {
    const nihon = Array(6).fill([0x93, 0xfa, 0x96, 0x7b]).flat();
    const { stdout } = await run(...printBytes(nihon), { encoding: 'shift_jis', maxBuffer: 10, overflow: 'truncate' });
    expect(stdout).toBe('日本本日本');
  });
});

test("capture's and waitFor's errors show no secret", async () => {
  const redact = 'hunter.2/';
  await using running = await startExec('true', { redact });
  const calls = [
    async () => capture(() => {}, { redact, tee: `/no/${redact}x` }),
    () => running.waitFor(redact),
    () => running.waitFor(/hunter\.2\//),
    () => running.waitFor([redact]),
    () => captureExec('true', { redact }, {}),
  ];
  for (const call of calls)
    expect(util.inspect(await call().then(expect.unreachable, (error) => error))).not.toContain('hunter');
});

test('a list of secrets that is changed between calls counts as it is at each', async () => {
  const redact = ['one'];
  const show = async () => (await captureExec('echo', ['one two'], { redact })).stdout;
  expect(await show()).toBe('*** two\n');
  redact[0] = 'two';
  expect(await show()).toBe('one ***\n');
});
