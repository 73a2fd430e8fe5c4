// Runs the table of programs in this process, under whichever runner passes in its `test`, and compares with $REAL.
const assert = require('node:assert');
const fs = require('node:fs');
const { setTimeout: delay } = require('node:timers/promises');
const { isMainThread } = require('node:worker_threads');
const programs = require('./programs.cjs');

/** Of an error, only its own line: the rest is a stack trace, and Node's decoration. */
const essence = ({ stdout, stderr, exitCode, signal, warnings }) => ({
  stdout,
  stderr: /^\w*Error: .*/m.exec(stderr)?.[0] ?? stderr,
  exitCode,
  signal,
  warnings: warnings.length,
});

module.exports = function check(test, { captureMain }) {
  const real = JSON.parse(fs.readFileSync(process.env.REAL, 'utf8'));
  for (const { name, main, args, options } of programs) {
    test(name, async () => {
      const call = captureMain(main, args, options);
      if (options?.cwd && !isMainThread) await assert.rejects(call, { code: 'ERR_NOT_SUPPORTED' });
      else assert.deepStrictEqual(essence(await call), essence(real[name]));
    });
  }
  test('what is left of the programs harms nothing', async () => {
    await delay(100);
    assert.ok(!process.exitCode);
  });
};
