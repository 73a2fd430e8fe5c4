import { once } from 'node:events';
import fs from 'node:fs';
import { PassThrough } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { captureExec, ExecError, startExec, withDefaults, wrapCommand } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import {
  collector,
  endAfterTest,
  eventually,
  isAlive,
  launchers,
  pidsIn,
  play,
  printBytes,
  read,
  scenario,
  scratchFile,
  sh,
} from '../support/index.js';

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

test("only startExec has it, and a stream given as stdout gets a hint that names 'pipe' and tee", async () => {
  await expect(captureExec('true', { stdout: 'pipe' })).rejects.toThrow(/startExec/);
  for (const call of [captureExec, startExec]) {
    await expect(call('true', { stdout: new PassThrough() })).rejects.toThrow(/(?=.*'pipe')(?=.*tee)/s);
  }
});

describe.each(launchers)('%s', (launcher) => {
  const start = (command, args = [], options = {}) =>
    startExec(command, args, { launcher, stdout: 'pipe', ...options });

  test('a dump goes through gzip whole, past maxBuffer, and the result keeps none of it', async () => {
    const [dump, file] = [await start(...sh('seq 500000; echo note >&2'), { maxBuffer: 100 }), scratchFile()];
    await pipeline(dump.stdout, createGzip(), fs.createWriteStream(file));
    expect(await dump.result).toMatchObject({ success: true, stdout: '', stderr: 'note\n', warnings: [] });
    expect((await captureExec(...sh('gzip -dc <"$1" | cksum', file))).stdout).toBe(
      (await captureExec(...sh('seq 500000 | cksum'))).stdout,
    );
  });

  test('the bytes are the command’s own, also for a reader who comes after the end', async () => {
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const running = await start(...printBytes(bytes));
    await running.result;
    expect(await buffer(running.stdout)).toEqual(bytes);
  });

  test('it gets what a tee gets', async () => {
    const tee = scratchFile();
    const options = { tee, merge: true, redact: 'hunter2', stripAnsi: true };
    const running = await start(...sh('printf "\\033[1ma hunter2\\n"; echo b >&2'), options);
    expect([await text(running.stdout), read(tee)]).toEqual(['a ***\nb\n', 'a ***\nb\n']);
  });

  test.each([
    ['exit-code', 'exit 3', {}],
    ['signal', 'kill -KILL $$', {}],
    ['idle-timeout', 'exec sleep 60', { idleTimeout: 1000 }],
  ])('a failure of kind %s comes after all the data', async (kind, ending, options) => {
    const running = await start(...sh(`seq 30000; ${ending}`), options);
    const slow = collector((done) => setTimeout(done, 20));
    const error = await (async () => {
      for await (const chunk of running.stdout) await new Promise((resolve) => slow.write(chunk, resolve));
    })().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ExecError);
    expect([error.result.failure.kind, slow.text().split('\n').length]).toEqual([kind, 30_001]);
  });

  test('a background writer that is cut off fails it, and a silent one does not', async () => {
    const writer = await start(...sh('head -c 30000000 /dev/zero & echo "pid $!" >&2'));
    const silent = await start(...sh('sleep 60 & echo "pid $!" >&2; seq 5000'), { drainTimeout: 100 });
    const pids = [await writer.result, await silent.result].flatMap(({ stderr }) => pidsIn(stderr));
    endAfterTest(pids);
    await expect(buffer(writer.stdout)).rejects.toMatchObject({
      message: expect.stringContaining('Raise drainTimeout'),
      result: { exitCode: 0, failure: { kind: 'io' } },
    });
    expect((await text(silent.stdout)).endsWith('\n5000\n')).toBe(true);
    const awaited = await start(...sh('head -c 30000000 /dev/zero &'), { drainTimeout: Infinity });
    expect(await buffer(awaited.stdout)).toHaveLength(3e7);
  });

  test('so does one that is stopped after the command has exited', async () => {
    const running = await start(...sh('(sleep 0.5; exec yes) &'), { drainTimeout: 30_000 });
    await once(running.stdout, 'readable');
    expect((await running.stop()).success).toBe(false);
    await expect(buffer(running.stdout)).rejects.toThrow(ExecError);
  });

  test('an allowed exit code ends it', async () => {
    const running = await start(...sh('echo differs; exit 1'), { allowedExitCodes: [0, 1] });
    expect(await text(running.stdout)).toBe('differs\n');
  });

  test('a slow reader slows the command, which is not idle meanwhile', async () => {
    const running = await start(...sh('head -c 20000000 /dev/zero; echo done >&2'), { idleTimeout: 400 });
    await pause(800);
    expect(running.outputSoFar().stderr).toBe('');
    expect([(await buffer(running.stdout)).length, (await running.result).success]).toEqual([2e7, true]);
  });

  test('a reader that leaves stops the whole tree', async () => {
    const running = await start(...sh('sleep 60 & echo "pid $!" >&2; trap "" PIPE; while :; do echo more; done'));
    await running.waitFor('\n');
    for await (const _ of running.stdout) break;
    const { failure, stderr } = await running.result;
    expect([failure.kind, pidsIn(stderr).map(isAlive)]).toEqual(['aborted', [false]]);
  });

  test('so does a destination that fails', async () => {
    const running = await start('yes');
    await expect(pipeline(running.stdout, fs.createWriteStream('/dev/full'))).rejects.toMatchObject({ code: 'ENOSPC' });
    await eventually(() => isAlive(running.pid)).toBe(false);
  });

  test('a stream that nobody reads delays neither stop nor a timeout, and later says that it is not whole', async () => {
    const [stopped, late] = [await start('yes'), await start('yes', [], { timeout: 200 })];
    expect([(await late.result).failure.kind, (await stopped.stop()).failure.kind]).toEqual(['timeout', 'aborted']);
    expect(stopped.stdout.destroyed).toBe(true);
    for (const { stdout } of [stopped, late]) await expect(buffer(stdout)).rejects.toThrow(ExecError);
  });

  test('nor does it crash the caller, or keep it alive', async () => {
    const input = { call: sh('echo half; exit 3'), options: { launcher, stdout: 'pipe' } };
    expect(await play(scenario('caller.js', 'starts', input))).toMatchObject({
      code: 0,
      stderr: '',
      report: { exitCode: 3 },
    });
  });

  test('a reader that has paused does not delay stop', async () => {
    const running = await start('yes');
    await once(running.stdout, 'readable');
    expect((await running.stop()).failure.kind).toBe('aborted');
    await expect(buffer(running.stdout)).rejects.toThrow(ExecError);
  });

  test('with stdin it makes a filter, also under defaults', async () => {
    const options = { stdin: 'pipe', stdout: 'pipe' };
    for (const filter of [
      await withDefaults({ launcher }).startExec('tr', ['a-z', 'A-Z'], options),
      await wrapCommand('tr', ['a-z', 'A-Z'], { launcher }).start(options),
    ]) {
      filter.stdin.end('a'.repeat(1e6));
      expect(await text(filter.stdout)).toBe('A'.repeat(1e6));
    }
  });
});
