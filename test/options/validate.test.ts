import fs from 'node:fs';
import { PassThrough } from 'node:stream';
import {
  capture,
  captureExec,
  captureExecCombined,
  captureExecSync,
  capturePipeline,
  startExec,
  uncaptured,
} from 'capture-exec';
import { expect, test, vi } from 'vitest';
import { EXEC_RULES } from '../../src/options/rules.js';
import { read, scratchFile } from '../support/index.js';

function misuse(message) {
  return expect.objectContaining({
    name: 'TypeError',
    code: 'ERR_INVALID_OPTION',
    message: expect.stringMatching(message),
  });
}

const OUTPUT_MISUSES = [
  [{ marge: true }, /Unknown option "marge". Did you mean "merge"\?/],
  [{ stripANSI: true }, /Did you mean "stripAnsi"/],
  [{ banana: 1 }, /The options here are merge, stdout/],
  [{ shell: true }, /There is no shell/],
  [{ stdio: 'inherit' }, /"stdin", "stdout" and "stderr"/],
  [{ label: 'two\nlines' }, /"label".*without control characters/],
  [{ merge: 'yes' }, /"merge": got 'yes', expected true or false/],
  [{ stdout: 'ignore' }, /"stdout": got 'ignore', expected 'capture', 'inherit'.* 'discard'/],
  [{ stderr: null }, /"stderr": got null/],
  [{ passThrough: 'both' }, /"passThrough": got 'both'/],
  [{ tee: '' }, /"tee": got '', expected a path/],
  [{ tee: 'a\0b' }, /"tee"/],
  [{ tee: -1 }, /"tee": got -1/],
  [{ tee: { out: 'log' } }, /"tee".*\{ stdout, stderr \}/],
  [{ tee: new URL('https://example.com/log') }, /"tee".*file URL/s],
  [{ tee: new PassThrough().end() }, /"tee".*open Writable/s],
  [{ teeMode: 'a' }, /"teeMode": got 'a'/],
  [{ onLine: true }, /"onLine": got true, expected a function/],
  [{ encoding: 'utf9' }, /"encoding": got 'utf9', expected 'buffer'/],
  [{ redact: ['ok', ''] }, /"redact": got \[a string, ''\], expected a non-empty string/],
  [{ redact: [undefined] }, /"redact": got \[undefined\]/],
  [{ maxBuffer: 1.5 }, /"maxBuffer": got 1.5/],
  [{ overflow: 'drop' }, /"overflow": got 'drop'/],
  [{ merge: true, tee: { stdout: 'a', stderr: 'b' } }, /"tee" contradicts "merge".*different tee/],
  [{ merge: true, stderr: 'inherit' }, /"stderr" \('inherit'\) contradicts "merge"/],
  [{ merge: true, passThrough: 'stderr' }, /"passThrough" \('stderr'\) contradicts "merge"/],
  [{ stderr: 'inherit', tee: 'log' }, /"tee" contradicts "stderr: 'inherit'"/],
  [{ stdout: 'inherit', redact: 'x' }, /"redact" contradicts "stdout: 'inherit'"/],
  [{ stdout: 'inherit', merge: true, onLine() {} }, /"onLine" contradicts "stdout: 'inherit'"/],
  ['merge', /Invalid options: got 'merge', expected an object/],
];

const COMMAND_MISUSES = [
  [{ reject: true }, /Did you mean "throwOnFailure"/],
  [{ level: 'fd' }, /Unknown option "level"/],
  [{ allowedExitCodes: 1 }, /"allowedExitCodes": got 1, expected a non-empty list/],
  [{ allowedExitCodes: [] }, /"allowedExitCodes": got \[\]/],
  [{ allowedExitCodes: [-1] }, /"allowedExitCodes": got \[ -1 \]/],
  [{ timeout: 0 }, /"timeout": got 0, expected milliseconds above 0/],
  [{ timeout: '5s' }, /"timeout": got '5s'/],
  [{ idleTimeout: Number.NaN }, /"idleTimeout": got NaN/],
  [{ signal: 'SIGTERM' }, /"signal".*see killSignal/],
  [{ killSignal: 'TERM' }, /"killSignal": got 'TERM'/],
  [{ killGrace: Infinity }, /"killGrace": got Infinity/],
  [{ drainTimeout: -1 }, /"drainTimeout": got -1/],
  [{ input: 5 }, /"input": got 5/],
  [{ input: ['a', 5] }, /"input": got \[a string, 5\]/],
  [{ input: 'a', inputFile: 'b' }, /"input" contradicts "inputFile"/],
  [{ input: '', stdin: 'inherit' }, /"input" contradicts "stdin"/],
  [{ cwd: 'a\0' }, /"cwd".*without NUL/],
  [{ env: { A: 1 } }, /"env.A": got 1/],
  [{ env: { A: 'hunter2\0' } }, /"env.A": got a string with a NUL byte/],
  [{ env: { 'A=hunter2': '' } }, /name in option "env": got 'A=…'/],
  [{ env: new Map() }, /"env": got an object/],
  [{ channel: 'socket' }, /"channel": got 'socket'/],
  [{ terminal: { cols: 80 } }, /"terminal": got \{ cols: 80 \}/],
  [{ terminal: true, channel: 'file' }, /"terminal" contradicts "channel: 'file'"/],
  [{ launcher: 'fork' }, /"launcher": got 'fork'/],
  [{ stdout: 'inherit', stderr: 'inherit', idleTimeout: 5 }, /"idleTimeout" \(5\) contradicts inheriting/],
];

test.each([...OUTPUT_MISUSES, ...COMMAND_MISUSES])('every command entry point refuses %o', async (options, message) => {
  expect(() => captureExecSync('true', [], options)).toThrow(
    misuse(options.tee?.write ? /cannot wait for a stream/ : message),
  );
  for (const call of [captureExec, startExec]) await expect(call('true', [], options)).rejects.toEqual(misuse(message));
  await expect(capturePipeline([['true']], options)).rejects.toEqual(misuse(message));
});

test.each([...OUTPUT_MISUSES, [{ level: 1 }, /"level": got 1/], [{ timeout: 5 }, /Unknown option "timeout"/]])(
  'capture refuses %o',
  async (options, message) => {
    expect(() => capture(expect.unreachable, options)).toThrow(misuse(message));
    await expect(capture(async () => expect.unreachable(), options)).rejects.toEqual(misuse(message));
  },
);

test.each([
  [() => captureExec(), /Invalid command: got undefined/],
  [() => captureExec(''), /Invalid command: got ''/],
  [() => captureExec('echo', 'hi'), /Invalid args: got 'hi', expected an array/],
  [() => captureExec('echo', ['a', 1]), /Invalid args\[1\]: got 1/],
  [() => captureExec('echo', ['a\0']), /Invalid args\[0\].*without NUL/],
  [() => captureExec('echo', ['hunter2\0'], { redact: 'hunter2' }), /args\[0\]: got a string with a NUL byte/],
  [() => captureExec('cat', { stdin: 'pipe' }), /'pipe' is for startExec/],
  [() => captureExecCombined('true', { merge: false }), /always merges/],
  [() => captureExecSync('cat', { input: new PassThrough() }), /"input".*cannot wait for a stream/],
  [() => captureExecSync('cat', { input: (async function* () {})() }), /"input".*cannot wait/],
  [() => captureExecSync('cat', { tee: { stdout: [new PassThrough()] } }), /"tee".*cannot wait for a stream/s],
  [() => capturePipeline([]), /Invalid stages: got \[\]/],
  [() => capturePipeline(['ls', '-l']), /Invalid stages\[0\]: got 'ls'/],
  [() => capturePipeline([['ls'], []]), /stages\[1\]: Invalid command/],
  [() => capturePipeline([{ command: 'ls', arg: [] }]), /stages\[0\]: Unknown option "arg". Did you mean "args"/],
  [() => capture('code'), /Invalid fn: got 'code'/],
  [() => uncaptured(), /Invalid fn/],
])('refuses %s', async (call, message) => {
  await expect((async () => call())()).rejects.toEqual(misuse(message));
});

test('a running command refuses a wrong pattern, option or signal', async () => {
  await using running = await startExec(process.execPath, ['-v']);
  await expect(running.waitFor(5)).rejects.toEqual(misuse(/Invalid pattern: got 5/));
  await expect(running.waitFor('x', { timout: 5 })).rejects.toEqual(misuse(/Did you mean "timeout"/));
  expect(() => running.kill('TERM')).toThrow(misuse(/Invalid signal: got 'TERM'/));
});

test('a tee that is the inputFile under any name is refused, and the file is whole', async () => {
  const [inputFile, link] = [scratchFile('precious'), scratchFile()];
  fs.linkSync(inputFile, link);
  for (const tee of [inputFile, { stderr: [link] }]) {
    await expect(captureExec('cat', { inputFile, tee })).rejects.toEqual(misuse(/would destroy the input/));
  }
  expect(read(inputFile)).toBe('precious');
});

test('a wrong CAPTURE_EXEC_LAUNCHER is named', async () => {
  vi.stubEnv('CAPTURE_EXEC_LAUNCHER', 'quick');
  await expect(captureExec('true').finally(vi.unstubAllEnvs)).rejects.toEqual(
    misuse(/CAPTURE_EXEC_LAUNCHER: got 'quick'/),
  );
});

test('undefined always means the default', async () => {
  const options = Object.fromEntries(Object.keys(EXEC_RULES).map((name) => [name, undefined]));
  expect((await captureExec(process.execPath, ['-p', '1'], options)).stdout).toBe('1\n');
  expect((await captureExec(process.execPath, undefined, undefined)).success).toBe(true);
});

test.each([captureExec, startExec])("stdin: 'ignore' is told to leave the option out", async (call) => {
  await expect(call('true', { stdin: 'ignore' })).rejects.toThrow("for no input, as by 'ignore', leave the option out");
});
