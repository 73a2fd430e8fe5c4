import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { captureExec, startTerminal } from 'capture-exec';
import { assertHas, child, forms, fromHere, hasLibc, NODE, needsLibc } from './support.js';

test('without the C library, terminals are refused', { skip: hasLibc && 'there is one' }, async () => {
  await assert.rejects(captureExec(NODE, { terminal: true }), { code: 'ERR_NOT_SUPPORTED' });
});

test("terminal: 'auto' is a terminal where there can be one, and never refused", async () => {
  const show = ['-p', 'String(process.stdout.isTTY === true)'];
  assertHas(await captureExec(NODE, show, { terminal: 'auto' }), { stdout: `${hasLibc}\n` });
});

describe('terminals', needsLibc, () => {
  for (const [form, run] of forms) {
    test(`${form}: the streams are terminals of the given size, and LF stays LF`, async () => {
      const show = ['-e', 'console.log(String(process.stdout.columns)); console.error(String(process.stderr.isTTY))'];
      assertHas(await run(NODE, show, { terminal: { columns: 99 } }), { stdout: '99\n', stderr: 'true\n' });
    });

    test(`${form}: a command that is done at once loses nothing`, async () => {
      for (let round = 0; round < 100; round += 1)
        assertHas(await run('echo', ['hi'], { terminal: true }), { stdout: 'hi\n' });
      assert.equal((await run(...child('write-and-exit', 300_000), { terminal: true })).stdout.length, 300_000);
    });
  }

  test('startTerminal answers a prompt, and shows the screen', async () => {
    const app = await startTerminal(...child('prompt'), { timeout: 30_000 });
    await app.waitForScreen('Name?');
    await app.type('Ada\n');
    await app.waitForScreen('Hello, Ada');
    await app.press('Control+D');
    assert.deepEqual([(await app.result).success, await app.screen()], [true, 'Name? Ada\nHello, Ada\nName?']);
  });

  test('Enter waits for a busy program that is about to ask for raw input', async () => {
    const app = await startTerminal(NODE, [fromHere('../prompts.js'), 'lateKeys'], { timeout: 30_000 });
    await app.waitFor('ready');
    await app.press('Enter', 'q');
    assertHas(await app.result, { stdout: 'ready\r\n"\\r"\r\n' });
  });

  for (const launcher of ['auto', 'execa']) {
    test(`${launcher}: startTerminal passes on the variables that a shell would lose, and adds none`, async () => {
      const lost = {
        PS1: '$ `x` "',
        PS2: '',
        OLDPWD: '/no/such',
        PWD: '/nor/this',
        IFS: ':',
        DYLD_FALLBACK_LIBRARY_PATH: '/a b',
      };
      const app = await startTerminal(...child('environment'), { launcher, env: lost });
      const arrived = JSON.parse((await app.result).stdout);
      assertHas(arrived, lost);
      assert.deepEqual(
        Object.keys(arrived).filter((name) => name.includes('CARRIED')),
        [],
      );
      const bare = await startTerminal(...child('environment'), { launcher, extendEnv: false });
      assert.equal(JSON.parse((await bare.result).stdout).PATH, undefined);
    });
  }
});
