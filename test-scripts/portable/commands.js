import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, test } from 'node:test';
import { captureExec, capturePipeline, ExecError, startExec } from 'capture-exec';
import { assertHas, CLI, child, folderWith, forms, NODE } from './support.js';

for (const [form, run] of forms) {
  describe(form, () => {
    test('arguments arrive as they are', async () => {
      const args = ['a b', '"quoted"', '%PATH% $HOME', '', 'two\nlines', 'C:\\dir\\', 'a\\"b', '*', 'é😀', '&|<>^'];
      assert.deepEqual(JSON.parse((await run(...child('arguments', ...args))).stdout), args);
    });

    test('the streams stay apart, and an exit code fails unless it is allowed', async () => {
      const call = child('print', 'out\r\n', 'err', 3);
      assertHas(await run(...call), {
        stdout: 'out\r\n',
        stderr: 'err',
        exitCode: 3,
        signal: null,
        failure: { kind: 'exit-code' },
      });
      assertHas(await run(...call, { allowedExitCodes: [3], stderr: 'discard' }), {
        success: true,
        stderr: '',
        warnings: [],
      });
      await assert.rejects(run(...call, { throwOnFailure: true }), ExecError);
    });

    test('merge keeps the order', async () => {
      const expected = Array.from({ length: 200 }, (_, index) => `${index}\n`).join('');
      assertHas(await run(...child('alternate', 200), { merge: true }), { stdout: expected, stderr: '', warnings: [] });
    });

    test('input of any size arrives, as does inputFile, and without either stdin is at its end', async () => {
      const input = Buffer.alloc(3e6, 'bytes \0\x1a\r\n');
      assert.ok((await run(...child('cat'), { input, encoding: 'buffer' })).stdout.equals(input));
      assertHas(await run(...child('cat'), { inputFile: path.join(folderWith({ in: 'file' }), 'in') }), {
        stdout: 'file',
      });
      assertHas(await run(...child('cat')), { stdout: '', success: true });
      assertHas(await run(...child('cwd'), { input }), { success: true });
    });

    test('a Node child sees the end of its input under merge', async () => {
      assertHas(await run(...child('cat'), { input: 'all', merge: true, timeout: 30_000 }), {
        stdout: 'all',
        success: true,
      });
    });

    test("channel: 'file' keeps all from a child that exits", async () => {
      assert.equal((await run(...child('write-and-exit', 3e6), { channel: 'file' })).stdout.length, 3e6);
    });

    test('cwd, env and color', async () => {
      const cwd = folderWith();
      assertHas(await run(...child('cwd'), { cwd }), { stdout: cwd });
      const { stdout } = await run(...child('environment'), { cwd, env: { A: 'é=1', PATH: 'mine' }, color: false });
      const env = Object.entries(JSON.parse(stdout)).filter(([name]) => /^(?:A|PATH|PWD|NO_COLOR)$/i.test(name));
      assert.deepEqual(env.map(([, value]) => value).sort(), ['1', cwd, 'mine', 'é=1'].sort());
    });

    test('stripFrames keeps what a terminal would hold', async () => {
      const { stdout } = await run(...child('print', 'log\n1%\n2%\n\x1b[2A\x1b[Jdone\n', '', 0), { stripFrames: true });
      assert.equal(stdout, 'log\ndone\n');
    });

    test('the filters reach the result, onLine and the tee, which replaces an old log', async () => {
      const [tee, lines] = [path.join(folderWith({ log: 'an old and long log' }), 'log'), []];
      const options = {
        stripAnsi: true,
        stripProgress: true,
        redact: 'hunter2\n',
        tee,
        onLine: (line) => lines.push(line),
      };
      const { stdout } = await run(...child('print', '1%\r99%\r\n\x1b[1mhunter2!', '', 0), options);
      assert.deepEqual([stdout, fs.readFileSync(tee, 'utf8'), lines], ['99%\r\n***!', '99%\r\n***!', ['99%', '***!']]);
    });

    test('code pages decode, and invalid bytes warn', async () => {
      assertHas(await run(...child('hex', '829b'), { encoding: 'cp437' }), { stdout: 'é¢', warnings: [] });
      assert.equal((await run(...child('hex', '829b'))).warnings[0].kind, 'invalid-encoding');
    });

    test('maxBuffer fails or truncates', async () => {
      const call = child('print', '123456', '', 0);
      assertHas(await run(...call, { maxBuffer: 4 }), { stdout: '1234', failure: { kind: 'max-buffer' } });
      assertHas(await run(...call, { maxBuffer: 4, overflow: 'truncate' }), { stdout: '1256', success: true });
    });

    test('what cannot start says why', async () => {
      const cwd = folderWith({ 'script.js': '#!/no/such/interpreter\n' });
      fs.mkdirSync(path.join(cwd, 'folder'));
      for (const [command, options, message] of [
        ['no-such-command', {}, /not found on PATH/],
        ['./no/such', {}, /does not exist/],
        [NODE, { cwd: path.join(cwd, 'none') }, /working directory.*does not exist/],
        ['./folder', { cwd }, /is a directory/],
        ['./script.js', { cwd }, /#! interpreter .*interpreter/],
        [NODE, { tee: path.join(cwd, 'none/log') }, /cannot open the tee file/],
      ]) {
        const result = await run(command, [], options);
        assertHas(result, { pid: null, failure: { kind: 'not-started' } });
        assert.match(result.failure.message, message);
      }
    });

    test('a script with a #! line runs, also from node_modules/.bin', async () => {
      const cwd = folderWith({ 'tool.js': '#!/usr/bin/env node\nconsole.log(process.argv[2])' });
      const env = { PATH: path.dirname(NODE) };
      assertHas(await run('./tool.js', ['a"&b'], { cwd, env }), { stdout: 'a"&b\n' });
      fs.mkdirSync(path.join(cwd, 'node_modules/.bin'), { recursive: true });
      fs.renameSync(path.join(cwd, 'tool.js'), path.join(cwd, 'node_modules/.bin/tool'));
      assertHas(await run('tool', ['local'], { cwd, env, preferLocal: true }), { stdout: 'local\n' });
    });
  });
}

test('streams serve as input and as tee, and calls that overlap share a log', async () => {
  const [stream, log] = [new PassThrough(), path.join(folderWith({ log: 'old' }), 'log')];
  await Promise.all(
    ['a', 'b'].map((text) => captureExec(...child('cat'), { input: new PassThrough().end(text), tee: [stream, log] })),
  );
  assert.deepEqual(
    [(await stream.end().toArray()).join(''), fs.readFileSync(log, 'utf8')].map((text) => [...text].sort().join('')),
    ['ab', 'ab'],
  );
});

test('a pipeline joins its stages, and any of them fails it', async () => {
  const result = await capturePipeline([child('print', 'piped', 'err', 2).flat(), child('cat').flat()]);
  assertHas(result, { stdout: 'piped', stderr: 'err', exitCode: 2, success: false });
});

test('a web stream as input is cancelled when the call ends, even if it never started', async () => {
  for (const call of [child('cwd'), ['no-such-command', []]]) {
    let isCancelled = false;
    const input = new ReadableStream({ cancel: () => (isCancelled = true) });
    await captureExec(...call, { input });
    assert.deepEqual([isCancelled, input.locked], [true, false]);
  }
});

test('a live command answers prompts', async () => {
  const running = await startExec(...child('prompt'), { stdin: 'pipe' });
  await running.waitFor('Name? ');
  running.stdin.end('Ada\n');
  const lines = [];
  for await (const { line } of running.lines()) lines.push(line);
  assert.deepEqual([lines, (await running.result).success], [['Name? Hello, Ada', 'Name? '], true]);
});

test('the command line gives the status that the manual lists', async () => {
  const cli = (...args) => captureExec(NODE, [CLI, ...args.flat(2)], { cwd: folderWith({ 'bad.js': '#!/no/such\n' }) });
  assertHas(await cli('--allow', '3', child('print', 'out', '', 3)), { exitCode: 0, stdout: 'out' });
  assertHas(await cli('--quiet', child('print', 'out', '', 3)), { exitCode: 3, stdout: 'out' });
  assertHas(await cli('--timeout', '200ms', child('linger')), { exitCode: 124 });
  assertHas(await cli('./bad.js'), { exitCode: 126 });
  assertHas(await cli('no-such-command'), { exitCode: 127 });
});
