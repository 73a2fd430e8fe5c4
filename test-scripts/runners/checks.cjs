// The same checks under every runner. Each runner's file passes in its own `test`.
const assert = require('node:assert');
const { setTimeout: delay } = require('node:timers/promises');

module.exports = function check(test, { capture, captureExec }) {
  test('records plain text, once', () => {
    const { stdout, stderr } = capture(() => {
      console.log('log', { n: 1 }, 'CAPTURED');
      process.stdout.write('write\n');
      console.group('group');
      console.info('%d%%', 5);
      console.groupEnd();
      console.error('error CAPTURED');
    });
    assert.strictEqual(stdout, 'log { n: 1 } CAPTURED\nwrite\ngroup\n  5%\n');
    assert.strictEqual(stderr, 'error CAPTURED\n');
  });

  test('follows async work and a command', async () => {
    const { stdout } = await capture(async () => {
      await delay(30);
      console.log('later CAPTURED');
      await captureExec(process.execPath, ['-p', '"child"'], { passThrough: true });
    });
    assert.strictEqual(stdout, 'later CAPTURED\nchild\n');
  });
};
