import { capture, captureExec, startExec } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { forms, fromRoot, launchers, play, read, scenario, scratchFile, sh } from '../support/index.js';

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  test('color forces it on or off, and env wins', async () => {
    const show = sh('echo "$FORCE_COLOR,$CLICOLOR_FORCE,$NO_COLOR"');
    const outer = (inner) => scenario('caller.js', 'run', { sync, call: show, options: { launcher, ...inner } });
    const inherited = { FORCE_COLOR: '3', CLICOLOR_FORCE: '3', NO_COLOR: '3' };
    expect((await play(outer({ color: true }), undefined, inherited)).report.stdout).toBe('1,1,\n');
    expect((await run(...show, { color: false, env: { FORCE_COLOR: '2' } })).stdout).toBe('2,,1\n');
  });

  test('stripFinalNewline removes one newline, from the result alone', async () => {
    const tee = scratchFile();
    const call = sh('printf "a \\n\\n"; printf "b\\r\\n" >&2');
    expect(await run(...call, { stripFinalNewline: true, tee: { stdout: tee } })).toMatchObject({
      stdout: 'a \n',
      stderr: 'b',
    });
    expect([read(tee), (await run(...call, { stripFinalNewline: true, encoding: 'buffer' })).stderr]).toEqual([
      'a \n\n',
      Buffer.from('b'),
    ]);
  });

  test('onText is live and filtered, and a throw stops the command', async () => {
    const [controller, texts] = [new AbortController(), []];
    const onText = (text, stream) => texts.push([stream, text]) && controller.abort();
    await run(...sh('printf "\\033[1mhunter2? " >&2; exec sleep 60'), {
      onText,
      stripAnsi: true,
      redact: 'hunter2',
      signal: controller.signal,
    });
    expect(texts).toEqual([['stderr', '***? ']]);
    await expect(run('yes', [], { onText: JSON.parse })).rejects.toThrow(SyntaxError);
  });

  test('label marks whole lines, keeps a colour to its own, and leaves the result alone', async () => {
    const [tee, text] = [scratchFile(), 'a\x1b[31mred\r\nstill\x1b[39m\n\nlast'];
    const { stdout, value } = await capture(() => run('printf', [text], { label: 'job', tee, passThrough: true }));
    const labelled = '[job] a\x1b[31mred\x1b[0m\r\n[job] \x1b[31mstill\x1b[39m\n[job] \n[job] last\n';
    expect([stdout, read(tee), value.stdout]).toEqual([labelled, labelled, text]);
  });

  test('under a label, pass-through shows a line in its last state, and touches no other', async () => {
    const text = '10%\r100%\n\x1b[2J\x1b[3J\x1b[Hwatching\n\x1bc\x1b[?25l\x1b[1A\x1b[2Kagain\n';
    const { stdout, value } = await capture(() => run('printf', ['%s', text], { label: 'job', passThrough: true }));
    expect([stdout, value.stdout]).toEqual(['[job] 100%\n[job] watching\n[job] again\n', text]);
  });

  test('an endless line is passed on in pieces', async () => {
    const tee = scratchFile();
    await run(...sh('yes é | tr -d "\\n" | head -c 200000'), { label: 'x', tee });
    const lines = read(tee).split('\n').slice(0, -1);
    expect(lines.every((line) => /^\[x\] é{1,16384}$/.test(line))).toBe(true);
    expect(lines.join('').length).toBe(1e5 + 4 * lines.length);
  });

  test('verbose prints one safe line at the start and one at the end', async () => {
    const { stderr } = await capture(() =>
      run(...sh('exit 3', 'hunter2\n\x1b[2J'), { verbose: true, cwd: '/', redact: 'hunter2' }),
    );
    const command = "capture-exec: sh -c 'exit 3' sh '***\\n\\x1b[2J'";
    expect(stderr.replace(/\d+ ms/, 'N ms')).toBe(
      `${command} starts (in /)\n${command} exited with code 3 (allowed: 0) after N ms (in /)\n`,
    );
  });

  test("an ExecError's cause is the reason, or the error of the input, tee or start", async () => {
    const causeOf = (command, options) =>
      run(command, [], { throwOnFailure: true, ...options }).catch(({ cause }) => cause);
    const error = new Error('mine');
    const broken = {
      [Symbol.iterator]() {
        throw error;
      },
    };
    expect(await causeOf('true', { signal: AbortSignal.abort(error) })).toBe(error);
    expect(await causeOf('cat', { input: broken })).toBe(error);
    expect(await causeOf('echo', { tee: '/dev/full' })).toMatchObject({ code: 'ENOSPC' });
    expect(await causeOf('no-such-command')).toMatchObject({ code: 'ENOENT' });
    expect(await causeOf('false')).toBeUndefined();
  });
});

describe.each(launchers)('%s', (launcher) => {
  test('three labelled jobs never cut each other’s lines, on screen or in one log', async () => {
    const tee = scratchFile();
    const job = (label) =>
      captureExec(...sh('for i in $(seq 30); do printf $1; sleep 0.002; echo $1; done', label), {
        label,
        tee,
        passThrough: true,
        launcher,
      });
    const { stdout } = await capture(() => Promise.all(['a', 'b', 'c'].map(job)));
    const expected = ['a', 'b', 'c'].flatMap((name) => Array(30).fill(`[${name}] ${name}${name}`));
    for (const text of [stdout, read(tee)]) expect(text.trimEnd().split('\n').sort()).toEqual(expected);
  });

  test('outputSoFar gives both streams as text', async () => {
    await using running = await startExec(...sh('echo out; echo err >&2; exec sleep 60'), {
      launcher,
      encoding: 'buffer',
    });
    await Promise.all([running.waitFor('out\n'), running.waitFor('err\n')]);
    expect(running.outputSoFar()).toEqual({ stdout: 'out\n', stderr: 'err\n' });
  });

  test('--label, --verbose and CAPTURE_EXEC_VERBOSE', async () => {
    const cli = (args, env = {}) =>
      play([fromRoot('dist/cli.js'), ...args, 'echo', 'hi'], undefined, { CAPTURE_EXEC_LAUNCHER: launcher, ...env });
    const twoLines = expect.stringMatching(/^.*echo hi starts.*\n.*echo hi exited with code 0.*\n$/);
    expect(await cli(['--label', 'job', '--verbose'])).toMatchObject({ stdout: '[job] hi\n', stderr: twoLines });
    expect(await cli([], { CAPTURE_EXEC_VERBOSE: '1' })).toMatchObject({ stdout: 'hi\n', stderr: twoLines });
  });
});
