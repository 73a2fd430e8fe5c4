import { expect, jest, test } from 'bun:test';
import * as library from 'capture-exec';
import * as matching from 'capture-exec/matchers';

expect.extend(matching.matchers);

test('works', async () => {
  expect(await require('./exercise.cjs')(library, matching)).toBe('works, native: true');
}, 60_000);

test('works under fake timers', async () => {
  jest.useFakeTimers();
  expect(await require('./exercise.cjs')(library, matching).finally(jest.useRealTimers)).toBe('works, native: true');
}, 60_000);

test('has the matchers, with their types', async () => {
  const result = await library.captureExec('false');
  expect(result).toExitWith(1);
  // @ts-expect-error: a code is a number.
  expect(() => expect(result).toExitWith('1')).toThrow();
});
