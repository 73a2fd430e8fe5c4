import { AssertionError } from 'node:assert';
import { assertExit, captureExec, capturePipeline, startExec } from 'capture-exec';
import { matchers } from 'capture-exec/matchers';
import { expect, test } from 'vitest';
import { sh } from '../support/index.js';

expect.extend(matchers);

const exitsWith3 = (options?) => captureExec(...sh('seq 5000; echo why >&2; exit 3'), options);

test('assertExit accepts the expected code or one of a list, whether or not it was allowed', async () => {
  const result = await exitsWith3();
  expect([assertExit(result, 3), assertExit(result, [1, 3]), assertExit(await captureExec('true'))]).toHaveLength(3);
  expect(() => assertExit(result, [1, 2])).toThrow(/to exit with code 1 or 2, but it exited with code 3/);
});

test('assertExit shows the command, both endings and bounded output', async () => {
  const error = await exitsWith3({ allowedExitCodes: 'any' })
    .then(assertExit)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(AssertionError);
  expect(error).toMatchObject({ actual: 3, expected: 0 });
  expect(error.message).toMatch(
    /^Expected sh -c '.*' sh to exit with code 0, but it exited with code 3 after \d+ ms\nstdout:\n {2}1\n/,
  );
  expect(error.message).toMatch(/ {2}5000\nstderr:\n {2}why$/);
  expect(error.message.length).toBeLessThan(1000);
});

test('exit code 0 after a timeout satisfies nothing', async () => {
  const result = await captureExec(...sh('trap "exit 0" TERM; while :; do :; done'), { timeout: 300 });
  expect(result.exitCode).toBe(0);
  expect(() => assertExit(result)).toThrow(/but it timed out/);
  expect(result).not.toExitWith(0);
});

test('after stop, it says that the code was 0 and did not count', async () => {
  const server = await startExec(...sh('trap "exit 0" TERM; echo ready; while :; do :; done'));
  await server.waitFor('ready');
  await expect(server.stop().then(assertExit)).rejects.toThrow(
    /was stopped.*Its exit code was 0, which does not count/,
  );
});

test('names a failed start, and the stage of a pipeline', async () => {
  await expect(captureExec('no-such-command').then(assertExit)).rejects.toThrow(
    /but it could not start: .*not found on PATH/,
  );
  await expect(capturePipeline([['false'], ['cat']]).then(assertExit)).rejects.toThrow(/stage 1 of 2 \(false\)/);
});

test('the matchers pass and fail, with and without .not', async () => {
  const [good, bad] = [await captureExec('echo', ['hi'], { encoding: 'buffer' }), await exitsWith3()];
  expect(good).toSucceed();
  expect(bad).not.toSucceed();
  expect(bad).toExitWith(3);
  await expect(captureExec('true')).resolves.toExitWith([0, 1]);
  expect(() => expect(bad).toSucceed()).toThrow(/to succeed, but it exited with code 3 \(allowed: 0\).*why/s);
  expect(() => expect(good).not.toSucceed()).toThrow(
    /Expected echo hi not to succeed, but it exited with code 0.*\nstdout:\n {2}hi/,
  );
  expect(() => expect(good).toExitWith(1)).toThrow(/to exit with code 1, but/);
  expect(() => expect(bad).not.toExitWith(3)).toThrow(/not to exit with code 3/);
});

test('something that is not a result is an error, even under .not', async () => {
  const pending = captureExec('true');
  expect(() => expect(pending).not.toSucceed()).toThrow(/await it first/);
  const result = await pending;
  expect(() => assertExit(result, '0')).toThrow(/Invalid expected exit code: got '0'/);
});
