import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { createGzip, gunzipSync } from 'node:zlib';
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

async function collect(chunks) {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return all;
}

/** Each gives `take` what it reads, and settles as the stream does. */
const READERS = {
  'for await': async (stream, take) => {
    for await (const chunk of stream) take(chunk);
  },
  data: (stream, take) => finished(stream.on('data', take)),
  'data with pauses': (stream, take) =>
    finished(
      stream.on('data', (chunk) => {
        take(chunk);
        setTimeout(() => stream.resume(), 5);
        stream.pause();
      }),
    ),
  ...Object.fromEntries(
    [undefined, 2, 1000].map((size) => [
      `read(${size ?? ''})`,
      (stream, take) =>
        finished(
          stream.on('readable', () => {
            for (let chunk = stream.read(size); chunk !== null; chunk = stream.read(size)) take(chunk);
          }),
        ),
    ]),
  ),
  pipe(stream, take) {
    stream.pipe(new PassThrough({ objectMode: true })).on('data', take);
    return finished(stream);
  },
  web: async (stream, take) => {
    for await (const chunk of Readable.toWeb(stream)) take(typeof chunk === 'string' ? chunk : Buffer.from(chunk));
  },
};

/** A euro sign, a byte at a time. */
const IN_PIECES = 'for byte in 342 202 254; do printf "\\\\$byte"; sleep 0.03; done; echo; seq 1000';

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

  test.each(Object.keys(READERS))('reading by %s gives what spawn gives, and a failure only after it', async (way) => {
    const readAll = async (stream, encoding) => {
      const chunks = [];
      const reading = READERS[way](encoding ? stream.setEncoding(encoding) : stream, (chunk) => chunks.push(chunk));
      const error = await reading.then(
        () => undefined,
        ({ name }) => name,
      );
      return { data: encoding ? chunks.join('') : Buffer.concat(chunks), error };
    };
    for (const encoding of [undefined, 'utf8', 'base64']) {
      const { data } = await readAll(spawn(...sh(IN_PIECES)).stdout, encoding);
      expect(data.length).toBeGreaterThan(3000);
      expect(await readAll((await start(...sh(IN_PIECES))).stdout, encoding)).toEqual({ data, error: undefined });
      if (encoding === 'base64') continue;
      expect(await readAll((await start(...sh(`${IN_PIECES}; exit 3`))).stdout, encoding)).toEqual({
        data,
        error: 'ExecError',
      });
    }
  });

  test('readline gets its lines', async () => {
    const lines = await collect(createInterface({ input: (await start(...sh(IN_PIECES))).stdout }));
    expect([lines[0], lines.length]).toEqual(['€', 1001]);
  });

  test('a dump with label and redact unpacks to the same bytes, and only its log has the label', async () => {
    const [bytes, file, tee] = [randomBytes(3e6), scratchFile(), scratchFile()];
    const options = { label: 'db', redact: 'hunter2hunter2', tee: { stderr: tee } };
    const dump = await start(...sh('cat "$1"; echo as hunter2hunter2 >&2', scratchFile(bytes)), options);
    await pipeline(dump.stdout, createGzip(), fs.createWriteStream(file));
    expect([gunzipSync(fs.readFileSync(file)).equals(bytes), read(tee)]).toEqual([true, '[db] as ***\n']);
  });

  test.each([
    ['data', 'stop'],
    ['pipe', 'stop'],
    ['data', 'dispose'],
    ['pipe', 'abort'],
    ['data', 'kill'],
  ])('a reader by %s without a listener for errors survives its own %s', async (reader, how) => {
    const ended = await play(scenario('caller.js', 'stopsStream', { options: { launcher }, reader, how }));
    expect(ended).toMatchObject({ code: 0, stderr: '', report: 'ExecError' });
  });

  test('one that listens still gets the error', async () => {
    const running = await start('yes');
    const failed = once(running.stdout.resume(), 'error');
    await running.stop();
    expect((await failed)[0].result.failure.kind).toBe('aborted');
  });

  test('through a file, a reader that is too slow has timed out, and one that comes after a stop gets it all', async () => {
    const call = sh('head -c 3000000 /dev/zero');
    const late = await start(...call, { channel: 'file', timeout: 1000 });
    expect((await late.result).failure.kind).toBe('timeout');
    await expect(buffer(late.stdout)).rejects.toThrow(/timed out/);
    const stopped = await start(...call, { channel: 'file' });
    await eventually(() => fs.existsSync(`/proc/${stopped.pid}`)).toBe(false);
    expect([(await stopped.stop()).failure, (await buffer(stopped.stdout)).length]).toEqual([null, 3e6]);
  });

  test('it is merged, masked and stripped as a tee is', async () => {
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
