import { captureExec } from 'capture-exec';
import { matchers } from 'capture-exec/matchers';
import { expect, test } from 'vitest';

expect.extend(matchers);

test('the matchers work, and return a promise only after resolves', async () => {
  const later: Promise<void>[] = [
    expect(captureExec('true')).resolves.toSucceed(),
    expect(captureExec('false')).resolves.not.toExitWith([0, 2]),
  ];
  await Promise.all(later);
  const failed = await captureExec('false');
  // @ts-expect-error There is nothing to await.
  expect(failed).toExitWith(1) satisfies Promise<void>;
  expect(() => expect(failed).toSucceed()).toThrow(/exited with code 1/);
});
