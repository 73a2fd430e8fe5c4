import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { captureExec, captureExecCombined, captureExecSync, ExecError, qxx, qxy } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { child, forms, hasGcc, hasKoffi, launchers, read, scratch, scratchFile, sh } from '../support/index.js';

const AWKWARD = ['s#b#batman\nRobin#', `"double" 'single'`, '$HOME', '*', 'two\nlines', '', ' ', '\\', '`id`', 'é😀'];

describe.each(forms)('$name', ({ run, launcher }) => {
  test('returns both streams and how the command ended, as plain data', async () => {
    const result = await run(...sh('echo out; echo err >&2'));
    expect(result).toStrictEqual({
      stdout: 'out\n',
      stderr: 'err\n',
      success: true,
      exitCode: 0,
      signal: null,
      failure: null,
      warnings: [],
      command: "sh -c 'echo out; echo err >&2' sh",
      pid: expect.any(Number),
      durationMs: expect.any(Number),
    });
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  test("gives the command's own pid", async () => {
    const { stdout, pid } = await run(...sh('echo $$'));
    expect(Number(stdout)).toBe(pid);
  });

  test('passes arguments byte for byte', async () => {
    expect(JSON.parse((await run(...child('arguments', ...AWKWARD))).stdout)).toEqual(AWKWARD);
  });

  test('gives sed its script untouched', async () => {
    expect((await run('sed', ['s#b#batman\\nRobin#'], { input: 'abc\n' })).stdout).toBe('abatman\nRobinc\n');
  });

  test('quotes `command` so that a shell runs the same thing', async () => {
    const { command } = await run(...child('arguments', ...AWKWARD));
    expect(JSON.parse((await run(...sh(command))).stdout)).toEqual(AWKWARD);
  });

  test('grep without a match fails, unless 1 is allowed', async () => {
    const grep = (allowedExitCodes?) => run('grep', ['x'], { input: 'a\n', allowedExitCodes });
    expect(await grep()).toMatchObject({ success: false, exitCode: 1, failure: { kind: 'exit-code' } });
    expect(await grep([0, 1])).toMatchObject({ success: true, exitCode: 1, failure: null });
    expect(await grep('any')).toMatchObject({ success: true, exitCode: 1 });
    expect(await run('true', [], { allowedExitCodes: [1] })).toMatchObject({ success: false, exitCode: 0 });
  });

  test("'any' does not excuse a signal", async () => {
    const result = await run(...sh('kill -SEGV $$'), { allowedExitCodes: 'any' });
    expect(result).toMatchObject({ success: false, exitCode: null, signal: 'SIGSEGV', failure: { kind: 'signal' } });
    expect(result.failure.message).toContain('was killed by SIGSEGV');
  });

  test.runIf(launcher === 'native')('names a real-time signal', async () => {
    expect(await run(...sh('kill -34 $$'))).toMatchObject({ success: false, exitCode: null, signal: 'SIGRTMIN' });
    expect((await run(...sh('kill -36 $$'))).failure.message).toContain('SIGRTMIN+2 (signal 36)');
  });

  test.skipIf(!hasGcc)('returns a gcc error on stderr, readable under stripAnsi', async () => {
    const gcc = ['gcc', ['-fdiagnostics-color=always', '-fsyntax-only', '-x', 'c', '-']];
    const input = 'int main(void) { int a = 1 return a; }';
    expect((await run(...gcc, { input })).stderr).toContain('\x1b[');
    const result = await run(...gcc, { input, stripAnsi: true });
    expect(result).toMatchObject({ exitCode: 1, stdout: '', stderr: expect.stringContaining('error: expected') });
    expect(result.stderr).not.toContain('\x1b');
  });

  test.skipIf(!hasGcc)('lets gcc use /dev/stdin and /dev/stdout', async () => {
    const args = ['-x', 'c', '-S', '-o', '/dev/stdout', '/dev/stdin'];
    const result = await run('gcc', args, { input: 'int answer(void) { return 42; }' });
    expect(result).toMatchObject({ success: true, stdout: expect.stringContaining('answer:') });
  });

  test('keeps what came before a child reopened /dev/stderr', async () => {
    expect((await run(...sh('echo a >&2; echo b >/dev/stderr'))).stderr).toBe('a\nb\n');
  });

  test.each(['pipe', 'file'])('merges 1,000 alternating writes in order, through a %s', async (channel) => {
    const expected = Array.from({ length: 1000 }, (_, index) => `${index}\n`).join('');
    expect(await run(...child('alternate', 1000), { merge: true, channel })).toMatchObject({
      stdout: expected,
      stderr: '',
    });
  });

  test('does not deadlock on 100 MB on both streams at once', async () => {
    const both = sh('head -c 100000000 /dev/zero >&2 & head -c 100000000 /dev/zero; wait');
    const { stdout, stderr } = await run(...both, { encoding: 'buffer' });
    expect([stdout.length, stderr.length]).toEqual([1e8, 1e8]);
  });

  test.runIf(hasKoffi).each([250 * 1024, 100])(
    'keeps 250 KB, in pieces of %i, from a Node child that exits',
    async (piece) => {
      expect((await run(...child('write-and-exit', 250 * 1024, piece))).stdout).toHaveLength(250 * 1024);
    },
  );

  test("keeps 50 MB from a Node child that exits, with channel: 'file'", async () => {
    const { stdout, warnings } = await run(...child('write-and-exit', 5e7), { channel: 'file' });
    expect([stdout.length, warnings]).toEqual([5e7, []]);
  });

  test('runs in cwd, to which a relative command is relative', async () => {
    const cwd = path.dirname(scratchFile('#!/bin/sh\npwd\n', 0o755));
    expect((await run('./file', [], { cwd })).stdout).toBe(`${cwd}\n`);
    expect((await run('file', [], { cwd: pathToFileURL(cwd), env: { PATH: '.' } })).stdout).toBe(`${cwd}\n`);
  });

  test('adds to, removes from or replaces the environment', async () => {
    const env = JSON.parse((await run(...child('environment'), { env: { A: 'x=y', TEST_ROOT: undefined } })).stdout);
    expect([env.A, env.TEST_ROOT, env.PATH]).toEqual(['x=y', undefined, process.env.PATH]);
    expect((await run('env', [], { env: { ONLY: '1' }, extendEnv: false })).stdout).toBe('ONLY=1\n');
  });

  test("looks on the child's PATH, past files that cannot run", async () => {
    const folders = [scratchFile('', 0o644), scratchFile('#!/bin/sh\necho found\n', 0o755)].map(path.dirname);
    expect((await run('file', [], { env: { PATH: folders.join(':') } })).stdout).toBe('found\n');
    expect((await run('sed', [], { env: { PATH: scratch() } })).failure.code).toBe('ENOENT');
  });

  test('runs a script without a #! line, and leaves its arguments alone', async () => {
    expect((await run(scratchFile('printf %s "$1"', 0o755), ['$HOME; *'])).stdout).toBe('$HOME; *');
  });

  test('preferLocal finds node_modules/.bin of a parent folder first', async () => {
    const root = scratch();
    for (const folder of ['node_modules/.bin', 'deep']) fs.mkdirSync(path.join(root, folder), { recursive: true });
    fs.writeFileSync(path.join(root, 'node_modules/.bin/echo'), '#!/bin/sh\necho local\n', { mode: 0o755 });
    const cwd = path.join(root, 'deep');
    expect((await run('echo', ['global'], { cwd, preferLocal: true })).stdout).toBe('local\n');
    expect((await run('echo', ['global'], { cwd })).stdout).toBe('global\n');
  });

  test('starts the child with default signals, an empty mask and no stray descriptor', async () => {
    expect(await run(...sh('yes | head -1'))).toMatchObject({ stdout: 'y\n', stderr: '' });
    const { stdout } = await run('grep', ['-E', '^Sig(Blk|Ign)', '/proc/self/status']);
    expect(stdout).toMatch(/^SigBlk:\s+0+\nSigIgn:\s+0+\n$/);
    const options = { input: 'x', tee: scratchFile() };
    const listsOwn = sh('ls /proc/$$/fd; :');
    // Like child_process, we hand on what the test runner itself inherited without close-on-exec.
    const expected = execFileSync(...listsOwn, { encoding: 'utf8' });
    expect((await run(...listsOwn, options)).stdout).toBe(expected);
  });

  test('gives the child blocking stdio', async () => {
    const { stdout } = await run('grep', ['-h', 'flags', ...[0, 1, 2].map((fd) => `/proc/self/fdinfo/${fd}`)], {
      input: 'x',
    });
    expect(stdout.match(/\d+/g).map((flags) => Number.parseInt(flags, 8) & fs.constants.O_NONBLOCK)).toEqual([0, 0, 0]);
  });

  test('a failure message holds the command, the ending and a bounded, harmless excerpt', async () => {
    const loud = sh('seq 100000; printf "\\033[31mred\\r\\n" >&2; exit 3');
    const { message } = (await run(...loud, { env: { PRIVATE: 'hunter2' } })).failure;
    expect(message).toMatch(/^sh -c '.*' sh exited with code 3 \(allowed: 0\) after \d+ ms\nstdout:\n {2}1\n {2}2\n/);
    expect(message).toMatch(/\n {2}100000\nstderr:\n {2}\\x1b\[31mred\\r$/);
    expect(message).toContain('588895 characters in all');
    expect(message.length).toBeLessThan(1000);
    expect(message).not.toContain('hunter2');
  });
});

describe.each(launchers)('%s', (launcher) => {
  test("throwOnFailure throws the result, with the caller's line", async () => {
    const options = { launcher, throwOnFailure: true };
    const callsAsync = () => captureExec(...sh('echo why; exit 2'), options);
    const callsSync = async () => captureExecSync(...sh('echo why; exit 2'), options);
    for (const caller of [callsAsync, callsSync]) {
      const error = await caller().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(ExecError);
      expect(error).toMatchObject({ name: 'ExecError', message: error.result.failure.message });
      expect(error.result).toMatchObject({ exitCode: 2, stdout: 'why\n' });
      expect(error.stack.match(/\n {4}at .*/)[0]).toMatch(new RegExp(`${caller.name} .*commands.test.ts`));
    }
    expect((await captureExec('true', options)).success).toBe(true);
  });

  test('qxx and qxy are the separate and the combined call', async () => {
    expect([qxx, qxy]).toEqual([captureExec, captureExecCombined]);
    expect(await qxy(...sh('echo a; echo b >&2; echo c'), { launcher })).toMatchObject({
      stdout: 'a\nb\nc\n',
      stderr: '',
    });
  });

  test('a sync call from inside onLine disturbs neither call', async () => {
    const [inner, tee] = [[], scratchFile()];
    const onLine = (line) => inner.push(captureExecSync('echo', [`inner ${line}`], { launcher }).stdout);
    expect(captureExecSync('seq', ['2'], { launcher, onLine, tee }).stdout).toBe('1\n2\n');
    expect([inner, read(tee)]).toEqual([['inner 1\n', 'inner 2\n'], '1\n2\n']);
  });
});
