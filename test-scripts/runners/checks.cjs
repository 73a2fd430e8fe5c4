// The same checks under every runner. Each runner's file passes in its own `test`.
const assert = require('node:assert');
const { setTimeout: delay } = require('node:timers/promises');

const winston = require('winston');

// Node's own: in band, Jest puts a function of its own in its place, which writes only later.
const write = Object.getPrototypeOf(process.stdout).write.bind(process.stdout);
const logger = winston.createLogger({ format: winston.format.simple(), transports: new winston.transports.Console() });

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
    const logged = capture(() => {
      write('earlier CAPTURED\n');
      logger.info('winston CAPTURED');
    });
    assert.strictEqual(logged.stdout, 'earlier CAPTURED\ninfo: winston CAPTURED\n');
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
