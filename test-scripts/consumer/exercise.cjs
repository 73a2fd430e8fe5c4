// Uses everything that the library loads on demand. It requires nothing itself, so that it bundles to any format.
function expectEqual(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${JSON.stringify(expected)}, got ${JSON.stringify(actual)}`);
}

function isAvailable(use) {
  try {
    use();
    return true;
  } catch (error) {
    expectEqual(`${error.code} ${error.message.includes('koffi')}`, 'ERR_NOT_SUPPORTED true');
    return false;
  }
}

module.exports = async function exercise(
  { capture, captureExec, captureExecSync, captureMain, startTerminal },
  { matchers },
) {
  for (const run of [captureExec, captureExecSync]) {
    for (const launcher of ['auto', 'execa']) {
      const sed = await run('sed', ['s#b#batman#'], {
        launcher,
        input: '\x1b7\x1b[1mb\x1b8Done\n',
        stripAnsi: true,
        preferLocal: true,
      });
      expectEqual(sed.failure?.message ?? sed.stdout, 'batmanDone\n');
      const { stdout: path } = await run('printenv', ['PATH'], {
        launcher,
        preferLocal: true,
        env: { PATH: '/usr/bin:/bin' },
      });
      expectEqual(path.split(':')[0].endsWith('/node_modules/.bin'), true);
      expectEqual(matchers.toSucceed(sed).pass, true);
      expectEqual(
        (await run('sh', ['-c', 'echo a; echo b >&2; echo c'], { launcher, merge: true })).stdout,
        'a\nb\nc\n',
      );
      expectEqual((await run('sleep', ['60'], { launcher, timeout: 50 })).signal, 'SIGTERM');
    }
  }
  expectEqual(capture(() => console.log('text')).stdout, 'text\n');
  const native = isAvailable(() => captureExecSync('true', { launcher: 'native' }));
  expectEqual(
    isAvailable(() => capture(() => {}, { level: 'fd' })),
    native,
  );
  expectEqual((await captureMain(() => console.log('main') || process.exit(3))).failure.message.endsWith('main'), true);
  if (native) {
    const terminal = await startTerminal('head', ['-1']);
    await terminal.type('typed\n');
    await terminal.result;
    expectEqual(await terminal.screen(), 'typed\ntyped');
  } else {
    expectEqual(await startTerminal('true').catch(({ code }) => code), 'ERR_NOT_SUPPORTED');
  }
  return `works, native: ${native}`;
};
