import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { asyncForms, forms, play, scenario, scratchFile, sh } from '../support/index.js';

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  test('gives end of file when there is no input', async () => {
    expect(await run('cat')).toMatchObject({ success: true, stdout: '' });
  });

  test.each([
    ['a string', 'é\n', 'é\n'],
    ['an empty string', '', ''],
    ['bytes', Uint8Array.of(97, 0, 98), 'a\0b'],
    ['an iterable', new Set(['a', Buffer.from('b'), '', 'c']), 'abc'],
    ['strings cut inside a character', ['\ud83d', '\ude00'], '😀'],
  ])('takes %s', async (_, input, expected) => {
    expect((await run('cat', [], { input })).stdout).toBe(expected);
  });

  test('takes inputFile as a path or a URL', async () => {
    const file = scratchFile('content');
    for (const inputFile of [file, pathToFileURL(file)])
      expect((await run('cat', [], { inputFile })).stdout).toBe('content');
  });

  test('lets a child open /dev/stdin long after the input was written', async () => {
    expect((await run(...sh('sleep 0.1; cat /dev/stdin'), { input: 'late' })).stdout).toBe('late');
  });

  test('a command that reads none of 5 MB succeeds', async () => {
    expect(await run('true', [], { input: Buffer.alloc(5e6) })).toMatchObject({ success: true, warnings: [] });
  });

  test('100 MB go through cat unchanged', async () => {
    const input = Buffer.alloc(1e8, 'seventeen bytes..');
    expect((await run('cat', [], { input, encoding: 'buffer' })).stdout.equals(input)).toBe(true);
  });

  test('an endless input is closed when the command has had enough', async () => {
    let closed = false;
    function* endless() {
      try {
        for (;;) yield 'line\n';
      } finally {
        closed = true;
      }
    }
    expect((await run('head', ['-1'], { input: endless() })).stdout).toBe('line\n');
    expect(closed).toBe(true);
  });

  test('an input that never has to wait cannot keep a timeout from firing', async () => {
    function* nothing() {
      for (;;) yield '';
    }
    expect((await run('cat', [], { input: nothing(), timeout: 100 })).failure.kind).toBe('timeout');
  });

  test('a failing input stops the command before it sees an end of file', async () => {
    function* broken() {
      yield 'half';
      throw Object.assign(new Error('disk on fire'), { code: 'EIO' });
    }
    const result = await run(...sh('trap "" TERM; cat >/dev/null; echo complete'), { input: broken(), killGrace: 100 });
    expect(result).toMatchObject({ stdout: '', failure: { kind: 'io', code: 'EIO' } });
    expect(result.failure.message).toContain('disk on fire');
  });

  test('an input that gives something other than text or bytes fails', async () => {
    expect((await run('cat', [], { input: new Set([42]) })).failure.message).toContain('it gave 42');
  });

  test("stdin: 'inherit' hands on the caller's stdin, and the default does not", async () => {
    const cat = (options) =>
      play(scenario('caller.js', 'run', { sync, call: ['cat', []], options }), 'echo mine | "$@"');
    expect((await cat({ launcher, stdin: 'inherit' })).report.stdout).toBe('mine\n');
    expect((await cat({ launcher })).report.stdout).toBe('');
  });
});

describe.each(asyncForms)('$name', ({ run }) => {
  test('takes an async iterable, a Readable and a web stream', async () => {
    async function* generate() {
      yield* ['a', 'b'];
    }
    for (const input of [generate(), Readable.from(generate()), new Blob(['ab']).stream()]) {
      expect((await run('cat', [], { input })).stdout).toBe('ab');
    }
  });

  test('does not wait for a stream that never ends, and destroys it', async () => {
    const input = new PassThrough();
    expect((await run('true', [], { input })).success).toBe(true);
    expect(input.destroyed).toBe(true);
  });

  test('a stream that errors is an io failure', async () => {
    const result = await run('cat', [], { input: fs.createReadStream(scratchFile()) });
    expect(result).toMatchObject({ signal: 'SIGTERM', failure: { kind: 'io', code: 'ENOENT' } });
  });

  test('closes a stream when the command cannot start', async () => {
    const input = fs.createReadStream(scratchFile('x'));
    expect((await run('no-such-command', [], { input })).failure.kind).toBe('not-started');
    expect(input.destroyed).toBe(true);
  });

  test('waits for the writer of a FIFO without blocking', async () => {
    const inputFile = scratchFile();
    execFileSync('mkfifo', [inputFile]);
    expect((await run('cat', [], { inputFile, timeout: 100 })).failure.kind).toBe('timeout');
    const running = run('cat', [], { inputFile });
    await fs.promises.writeFile(inputFile, 'through');
    expect((await running).stdout).toBe('through');
  });
});
