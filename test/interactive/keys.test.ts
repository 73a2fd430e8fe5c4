import os from 'node:os';
import { startExec, startTerminal } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { hasKoffi, launchers, NODE, script, sh } from '../support/index.js';

const prompts = (name) => [NODE, [script('prompts.js'), name]];

describe.runIf(hasKoffi).each(launchers)('%s', (launcher) => {
  // Under CI, Ink draws only its last frame.
  const start = (command, args = [], options = {}) =>
    startTerminal(command, args, { launcher, env: { CI: undefined }, timeout: 40_000, ...options });

  test('a typed line is submitted in Ink', async () => {
    await using app = await start(...prompts('inkLine'));
    await app.waitForScreen('Go on?');
    await app.type('Oslo\n');
    await app.waitForScreen('Submitted <Oslo>');
    expect((await app.result).success).toBe(true);
  });

  test('Enter is Enter for Ink, which draws before it asks for raw input, while every core is busy', async () => {
    const cores = Math.min(os.availableParallelism(), 8);
    await using _load = await startExec(
      ...sh('for _ in $(seq $1); do while :; do :; done & done; wait', String(cores)),
    );
    for (let round = 0; round < 3; round += 1) {
      await using app = await start(...prompts('inkLine'));
      await app.waitForScreen('Go on?');
      await app.press('Enter');
      expect((await app.waitForScreen(/Submitted <>|Got .*/))[0]).toBe('Submitted <>');
    }
  });

  test('so it is for a program that works for a while between the two', async () => {
    await using app = await start(...prompts('lateKeys'));
    await app.waitFor('ready');
    await app.press('Enter', 'q');
    expect((await app.result).stdout).toBe('ready\r\n"\\r"\r\n');
  });

  test('with raw input each Enter of a text arrives by itself', async () => {
    await using app = await start(...prompts('keys'));
    await app.waitFor('ready');
    await app.type('ab\n\ncd\r\n');
    await app.press('q');
    expect((await app.result).stdout.split('\r\n').slice(1, -1).map(JSON.parse)).toEqual([
      'ab',
      '\r',
      '\r',
      'cd',
      '\r',
    ]);
  });

  test('a program that never rests still gets its lines', async () => {
    await using app = await start(...sh('while :; do :; done & read a; read b; kill $!; echo "<$a $b>"'));
    await app.type('one\n');
    await app.type('two\n');
    expect((await app.result).stdout).toContain('<one two>');
  });

  test('Control+C does not wait for a program that is busy', async () => {
    // Another key would wait until the program rests, which it does after 1.5 seconds.
    const work =
      'console.log("ready"); for (const end = Date.now() + 1500; Date.now() < end; ); console.log("rests"); setTimeout(() => {}, 9000)';
    await using app = await start(NODE, ['-e', work]);
    await app.waitFor('ready');
    await app.press('Control+C');
    expect(await app.result).toMatchObject({ signal: 'SIGINT', stdout: expect.not.stringContaining('rests') });
  });
});
