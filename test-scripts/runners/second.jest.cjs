jest.useFakeTimers();
const library = require('capture-exec');
const { matchers } = require('capture-exec/matchers');

expect.extend(matchers);
require('./checks.cjs')(test, library);

test.each(['native', 'execa'])('%s times out and drains under fake timers', async (launcher) => {
  const timedOut = await library.captureExec('sleep', ['60'], { timeout: 50, launcher });
  expect(timedOut.failure.kind).toBe('timeout');
  expect(timedOut).not.toExitWith(0);

  const drained = await library.captureExec('sh', ['-c', 'sleep 60 & echo $!'], { drainTimeout: 50, launcher });
  process.kill(Number(drained.stdout));
  expect(drained).toSucceed();
  expect(library.captureExecSync('cat', { input: Buffer.from('\x1b[1mb'), stripAnsi: true, launcher }).stdout).toBe(
    'b',
  );
});

test('captures descriptors', () => {
  expect(library.capture(() => require('node:fs').writeSync(1, 'CAPTURED'), { level: 'fd' }).stdout).toBe('CAPTURED');
});
