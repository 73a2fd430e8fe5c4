import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { Worker } from 'node:worker_threads';
import { capture, captureExec, startTerminal } from 'capture-exec';
import fc from 'fast-check';
import {
  assertGone,
  assertHas,
  CHILD,
  CLI,
  child,
  folderWith,
  forms,
  fromHere,
  NODE,
  notUnderWine,
  onWindows,
  pidsIn,
} from './support.js';

const INJECTION = 'a"&echo X&"b';
const ESCAPED_PERCENT = notUnderWine('its cmd.exe expands an escaped %');
const batch = () => folderWith({ 'run.cmd': `@"${NODE}" "${CHILD}" arguments %*\r\n` });

describe('Windows', { skip: !onWindows && 'only Windows has these' }, () => {
  for (const [form, run] of forms) {
    describe(form, () => {
      test('an argument reaches a batch file intact, however the file is named', async () => {
        const cwd = batch();
        for (const [command, options] of [
          ['./run', { cwd }],
          ['run.cmd. ', { cwd }],
          ['run', { env: { Path: cwd } }],
        ]) {
          assertHas(await run(command, [INJECTION], options), { stdout: JSON.stringify([INJECTION]) });
        }
      });

      test('so does a percent sign', ESCAPED_PERCENT, async () => {
        const args = ['%OS%', '100%', '%%', '"%PATH%"'];
        assertHas(await run('./run', args, { cwd: batch() }), { stdout: JSON.stringify(args) });
      });

      test("so it does npm's shim", notUnderWine("its cmd.exe cannot run npm's shims"), async () => {
        const { stdout } = await run('tsc', [INJECTION], { cwd: fromHere('.'), preferLocal: true });
        assert.ok(stdout.includes(`'${INJECTION}'`), stdout);
      });

      test('an invalid .exe, and a file that is no program, are not-started', async () => {
        const cwd = folderWith({ 'bad.exe': 'text', 'notes.txt': 'text' });
        for (const file of ['bad', 'notes.txt'])
          assertHas(await run(file, [], { cwd }), { pid: null, failure: { kind: 'not-started', code: 'ENOEXEC' } });
        assertHas(await run(NODE, [CLI, 'bad'], { cwd }), { exitCode: 126 });
      });

      test('cmd /d /s /c gets its line as written', async () => {
        assertHas(await run('cmd', ['/d', '/s', '/c', 'echo "a b"']), { stdout: '"a b"\r\n' });
      });

      for (const flags of [[], ['--no-addons']]) {
        test(`a stop runs no taskkill of the current folder's ${flags}`, async () => {
          const cwd = folderWith({ 'taskkill.cmd': '@echo >ran\r\n' });
          const input = {
            sync: form === 'blocking',
            call: child('linger'),
            options: { passThrough: true, idleTimeout: 5000 },
          };
          const args = [...flags, fromHere('../caller.js'), 'run', JSON.stringify(input)];
          const { stdout, success } = await captureExec(NODE, args, { cwd, env: { PATH: cwd } });
          assert.deepEqual([success, fs.readdirSync(cwd)], [true, ['taskkill.cmd']]);
          await assertGone(pidsIn(stdout));
        });
      }
    });
  }

  test('an argument reaches a batch file intact from a worker thread', async () => {
    const call = JSON.stringify(['run', [INJECTION], { env: { PATH: batch() } }]);
    const code = `require(${JSON.stringify(fromHere('../../dist/cjs/index.js'))}).captureExec(...${call})
      .then(({ stdout }) => require('worker_threads').parentPort.postMessage(stdout))`;
    assert.deepEqual(await once(new Worker(code, { eval: true }), 'message'), [JSON.stringify([INJECTION])]);
  });

  test('any arguments survive a batch file, or are refused', async () => {
    const pieces = [...'"\\&|<>^()!=,; \ta*é\n', '""', ...(ESCAPED_PERCENT.skip ? [] : ['%', '%OS%'])];
    const word = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((each) => each.join(''));
    const [cwd, outcomes] = [batch(), new Set()];
    const survives = fc.asyncProperty(fc.array(word, { maxLength: 5 }), async (args) => {
      const result = await captureExec('./run', args, { cwd });
      outcomes.add(result.success);
      if (args.join('').includes('\n')) assertHas(result, { pid: null, failure: { code: 'EINVAL' } });
      else assertHas(result, { stdout: JSON.stringify(args), stderr: '' });
    });
    await fc.assert(survives, { seed: 20_261, numRuns: 60 });
    assert.equal(outcomes.size, 2);
    assertHas(await captureExec('./run', ['x'.repeat(8200)], { cwd }), { pid: null, failure: { code: 'E2BIG' } });
  });

  for (const [args, options] of [
    [['C:\\dir\\', 'C:\\a dir\\', 'a\\"b', 'a&b', ''], {}],
    [['%OS%', 'a %OS% b'], ESCAPED_PERCENT],
  ]) {
    test(`result.command pastes into cmd.exe: ${args}`, options, async () => {
      const { command, stdout } = await captureExec(...child('arguments', ...args));
      const pasted = spawnSync('cmd.exe', ['/d', '/s', '/c', `"${command}"`], {
        windowsVerbatimArguments: true,
        encoding: 'utf8',
      });
      assert.equal(pasted.stdout, stdout);
    });
  }

  test('an argument that ends in a backslash does not swallow the next in a batch file', async () => {
    const cwd = folderWith({ 'run.cmd': `@"${NODE}" "${CHILD}" arguments "%~1" "%~2"\r\n` });
    assertHas(await captureExec('./run', ['C:\\dir\\', 'next'], { cwd }), {
      stdout: JSON.stringify(['C:\\dir\\', 'next']),
    });
  });

  test("the application's own job keeps its limits", async () => {
    const input = { call: child('family', 'exit'), options: { passThrough: true } };
    const { stdout } = await captureExec(NODE, [fromHere('../caller.js'), 'ownJob', JSON.stringify(input)]);
    for (const pid of pidsIn(stdout)) process.kill(pid, 'SIGKILL');
    assert.match(stdout, /^flags 2056 2056$/m);
  });

  const GIT_BASH = 'C:\\Program Files\\Git\\bin\\bash.exe';
  test("a stop ends Git Bash's children, which leave the job", {
    skip: !fs.existsSync(GIT_BASH) && 'no Git Bash',
  }, async () => {
    const { stdout } = await captureExec(GIT_BASH, ['-c', '"$0" "$@"; :', ...child('linger').flat()], {
      idleTimeout: 5000,
    });
    await assertGone(pidsIn(stdout));
  });

  test('messages speak of Windows', async () => {
    assert.match((await captureExec('dir /b | sort')).failure.message, /'cmd', \['\/d', '\/s', '\/c'/);
    await assert.rejects(captureExec('x', { shell: true }), /'cmd'/);
    await assert.rejects(captureExec('x', { allowedExitCodes: [-1] }), /0 to 4294967295/);
    assertHas(await captureExec(NODE, ['-e', 'process.exit(70000)'], { allowedExitCodes: [70_000] }), {
      success: true,
    });
  });

  test('what Windows cannot do is refused', async () => {
    const calls = [{ terminal: true }, { passFds: [3] }, { launcher: 'native' }].map(
      (options) => () => captureExec(NODE, options),
    );
    for (const call of [...calls, () => startTerminal(NODE), () => capture(async () => {}, { level: 'fd' })]) {
      await assert.rejects(call, { code: 'ERR_NOT_SUPPORTED' });
    }
  });
});
