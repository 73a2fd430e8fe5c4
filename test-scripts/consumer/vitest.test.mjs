import * as library from 'capture-exec';
import * as matchers from 'capture-exec/matchers';
import { expect, test, vi } from 'vitest';
import exercise from './exercise.cjs';

vi.mock('node:child_process');

test('works', async () => {
  expect(navigator.userAgent).toContain('jsdom');
  expect(await exercise(library, matchers)).toBe('works, native: true');
  const result = await library.captureExec('sleep', ['60'], { signal: AbortSignal.timeout(50), launcher: 'execa' });
  expect(result.failure.kind).toBe('aborted');
}, 60_000);
