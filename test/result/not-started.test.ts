import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { startTerminal } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { forms, hasGcc, hasKoffi, play, scenario, scratch, scratchFile } from '../support/index.js';

const CASES = [
  ['a command that is not on PATH', () => ['no-such-command'], 'ENOENT', /not found on PATH$/],
  ['a whole shell line', () => ['ls -l | wc'], 'ENOENT', /not found on PATH.*whole shell line/],
  ['a missing file', () => ['./no/such/file'], 'ENOENT', /the file does not exist$/],
  ['a missing cwd', () => ['true', [], { cwd: '/no/such' }], 'ENOENT', /\(cwd\) \/no\/such does not exist/],
  ['a cwd that is a file', () => ['true', [], { cwd: scratchFile('') }], 'ENOTDIR', /\(cwd\) .* is not a directory/],
  ['a file that is not executable', () => [scratchFile('#!/bin/sh', 0o644)], 'EACCES', /is not executable \(see chmod/],
  ['a directory', () => [scratch()], 'EACCES', /is a directory/],
  [
    'a missing interpreter',
    () => [scratchFile('#!/no/python -u\n', 0o755)],
    'ENOENT',
    /interpreter \/no\/python, which does not exist/,
  ],
  ['a script with CRLF', () => [scratchFile('#!/bin/sh\r\ntrue\r\n', 0o755)], 'ENOENT', /carriage return/],
  ['arguments that are too long', () => ['true', ['x'.repeat(3e6)]], 'E2BIG', /arguments \(3000000 bytes\).*too long/],
  [
    'a tee that cannot be opened',
    () => ['true', [], { tee: '/no/such/log' }],
    'ENOENT',
    /cannot open the tee file \/no\/such\/log/,
  ],
  ['a closed tee descriptor', () => ['true', [], { tee: 9999 }], 'EBADF', /cannot open the tee descriptor 9999/],
  [
    'a missing inputFile',
    () => ['true', [], { inputFile: '/no/such' }],
    'ENOENT',
    /cannot open the inputFile \/no\/such/,
  ],
  [
    'an inputFile that is a directory',
    () => ['true', [], { inputFile: scratch() }],
    'EISDIR',
    /inputFile .*is a directory/,
  ],
];

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  test.skipIf(!hasGcc)('names a program whose loader is missing', async () => {
    const program = scratchFile();
    execFileSync('gcc', ['-x', 'c', '-Wl,--dynamic-linker=/no/ld', '-o', program, '-'], { input: 'int main() {}' });
    expect((await run(program)).failure.message).toContain('cannot be loaded; it may be built for another system');
  });

  test('points to preferLocal for a tool in node_modules/.bin, and only then', async () => {
    const cwd = scratch();
    fs.mkdirSync(`${cwd}/node_modules/.bin`, { recursive: true });
    fs.mkdirSync(`${cwd}/src`);
    fs.writeFileSync(`${cwd}/node_modules/.bin/local-tool`, '#!/bin/sh\n', { mode: 0o755 });
    const messageOf = async (tool) => (await run(tool, [], { cwd: `${cwd}/src` })).failure.message;
    expect(await messageOf('local-tool')).toContain(`${cwd}/node_modules/.bin/local-tool. Set preferLocal: true`);
    expect(await messageOf('other-tool')).toMatch(/not found on PATH$/);
  });

  test("the caller's own removed directory is not in the way", async () => {
    const input = { sync, call: ['true', []], options: { launcher }, folder: scratch() };
    expect((await play(scenario('caller.js', 'inRemovedFolder', input))).report).toMatchObject({ success: true });
  });

  test.runIf(!sync)('names a folder that may not be entered', async () => {
    const locked = scratch();
    fs.chmodSync(locked, 0o600);
    for (const [command, cwd, message] of [
      ['true', locked, /\(cwd\) .* may not be entered/],
      [`${locked}/tool`, undefined, /a folder on its path may not be entered/],
    ]) {
      const { stdout } = await play(
        scenario('caller.js', 'unprivileged', { call: [command, []], options: { cwd, launcher } }),
      );
      expect(JSON.parse(stdout)).toEqual({
        kind: 'not-started',
        code: 'EACCES',
        message: expect.stringMatching(message),
      });
    }
  });

  test.each(CASES)('names %s', async (_, call, code, message) => {
    const [command, args, options] = call();
    const result = await run(command, args, { ...options, allowedExitCodes: 'any' });
    expect(result).toMatchObject({ stdout: '', stderr: '', success: false, exitCode: null, signal: null, pid: null });
    expect(result.failure).toEqual({ kind: 'not-started', code, message: expect.stringMatching(message) });
    expect(result.failure.message.length).toBeLessThan(1000);
    if (!hasKoffi) return;
    expect((await run(command, args, { ...options, terminal: true })).failure).toEqual(result.failure);
    if (sync || options?.inputFile) return;
    const error = await startTerminal(command, args, { ...options, launcher }).catch((thrown) => thrown);
    expect(error.result.failure).toEqual(result.failure);
  });
});
