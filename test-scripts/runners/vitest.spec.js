import { matchers } from 'capture-exec/matchers';
import { expect, test, vi } from 'vitest';
import check from './checks.cjs';

// Faked even before the library loads.
vi.useFakeTimers();
const library = await import('capture-exec');
const timedOut = await library.captureExec('sleep', ['60'], { timeout: 50 });
vi.useRealTimers();

expect.extend(matchers);
check(test, library);

test('times out under fake timers', () => {
  expect(timedOut).not.toSucceed();
  expect(timedOut.failure.kind).toBe('timeout');
});
