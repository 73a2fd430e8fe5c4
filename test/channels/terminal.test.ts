import { spawnSync } from 'node:child_process';
import { captureExec, capturePipeline, startExec, startTerminal } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import {
  asyncForms,
  child,
  collector,
  compile,
  endAfterTest,
  forms,
  fromRoot,
  gitRepository,
  hasGcc,
  hasKoffi,
  isAlive,
  launchers,
  ON_TERMINAL,
  pidsIn,
  play,
  printBytes,
  read,
  scenario,
  scratchFile,
  script,
  sh,
} from '../support/index.js';

const COLOUR = /\x1b\[[\d;]*3\dm/;
const WITH_ONE_TERMINAL =
  'unshare --mount sh -c \'mount -t devpts -o newinstance,max=1 devpts /dev/pts && exec "$@"\' sh';
const mayMount = spawnSync('sh', ['-c', `${WITH_ONE_TERMINAL} true`]).status === 0;

test.runIf(!hasKoffi)('without koffi there are no terminals, and nothing starts', async () => {
  const tee = scratchFile('precious');
  for (const call of [captureExec('true', { terminal: true, tee }), startTerminal('true', { tee })]) {
    await expect(call).rejects.toMatchObject({ code: 'ERR_NOT_SUPPORTED', message: expect.stringContaining('koffi') });
  }
  expect(read(tee)).toBe('precious');
});

test.each(forms)("$name: 'auto' gives a terminal where there are terminals", async ({ run }) => {
  const { stdout } = await run(...sh('[ -t 1 ] && echo terminal || echo pipe'), { terminal: 'auto' });
  expect(stdout).toBe(hasKoffi ? 'terminal\n' : 'pipe\n');
});

describe.runIf(hasKoffi).each(forms)('$name', ({ run: plain, sync, launcher }) => {
  const run = (command, args = [], options = {}) => plain(command, args, { terminal: true, ...options });
  const inCaller = (call, options, shellLine?) =>
    play(scenario('caller.js', 'run', { sync, call, options: { launcher, terminal: true, ...options } }), shellLine);

  test.skipIf(!hasGcc)('gcc, ls and git show colour live, while the result and the tee are clean', async () => {
    const [cwd, tee] = [gitRepository(), scratchFile()];
    const tools = sh(
      'gcc -fsyntax-only "$1"; echo @; ls --color=auto -d .git; echo @; git diff; git log; printf "9%%\\r100%%\\n"',
      fromRoot('examples/files/broken.c'),
    );
    const options = {
      cwd,
      tee,
      merge: true,
      passThrough: true,
      stripAnsi: true,
      stripProgress: true,
      timeout: 20_000,
      terminal: { rows: 2 },
    };
    const { stdout, report } = await inCaller(tools, options);
    expect(stdout.split('\n@\n').map((part) => COLOUR.test(part))).toEqual([true, true, true]);
    expect(report).toMatchObject({
      success: true,
      stdout: expect.stringMatching(/error: expected.*\+new\n.* first\n100%\n$/s),
    });
    expect([/[\x1b\r]/.test(report.stdout), read(tee)]).toEqual([false, report.stdout]);
  });

  test('the streams are terminals, stay apart and come back byte for byte; stdin is as it was', async () => {
    const input = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const result = await run(...sh('test -t 1 && test -t 2 && ! test -t 0 && tee /dev/stderr && printf "!"'), {
      input,
      encoding: 'buffer',
    });
    expect(result).toMatchObject({
      success: true,
      stdout: Buffer.concat([input, Buffer.from('!')]),
      stderr: input,
      warnings: [],
    });
  });

  test.skipIf(!hasGcc)('under merge a C program is in order, and its line before abort() is there', async () => {
    const program = compile('int main() { puts("out"); fputs("err\\n", stderr); puts("out"); abort(); }');
    expect(await run(...sh('ulimit -c 0; exec "$1"', program), { merge: true })).toMatchObject({
      stdout: 'out\nerr\nout\n',
      signal: 'SIGABRT',
    });
  });

  test('keeps 5 MB from a Node child that exits', async () => {
    expect((await run(...child('write-and-exit', 5e6))).stdout).toHaveLength(5e6);
  });

  test('has a size, a type and no pager, and env wins', async () => {
    const show = sh('stty size <&1; echo $TERM $PAGER $GIT_PAGER');
    expect((await run(...show, { extendEnv: false })).stdout).toBe('24 80\nxterm-256color cat cat\n');
    const env = { TERM: 'dumb', PAGER: 'less' };
    expect((await run(...show, { terminal: { columns: 132 }, env })).stdout).toBe('24 132\ndumb less cat\n');
    const onReal = `set -- sh ${scratchFile('stty rows 50 cols 99; TERM=dumb "$@"')} "$@"; ${ON_TERMINAL}`;
    expect((await inCaller(show, { passThrough: true }, onReal)).report.stdout).toBe('50 99\nxterm-256color cat cat\n');
  });

  test("a program's own pager variable is not inherited, and env wins", async () => {
    const show = sh('echo $MANPAGER $SYSTEMD_PAGER $GH_PAGER');
    const { report } = await inCaller(
      show,
      { env: { GH_PAGER: 'more' } },
      'MANPAGER=less SYSTEMD_PAGER=less GH_PAGER=less "$@"',
    );
    expect(report.stdout).toBe('cat cat more\n');
  });

  test("the caller's COLUMNS and LINES do not hide the size, and env wins", async () => {
    const size = (env?) =>
      inCaller(sh('tput cols; tput lines'), { terminal: { columns: 120 }, env }, 'COLUMNS=33 LINES=7 "$@"');
    expect([(await size()).report.stdout, (await size({ COLUMNS: '50' })).report.stdout]).toEqual([
      '120\n24\n',
      '50\n24\n',
    ]);
  });

  test("a program's questions are in the result, and not on the user's terminal, which would answer", async () => {
    const text = 'a\x1b]11;?\x07b\x1b[6n\x1b[c\x1b[31mc\x1bP+q544e\x1b\\\x1b]0;title\x07\n';
    const { stdout, report } = await inCaller(['printf', ['%s', text]], { passThrough: true });
    expect([stdout, report.stdout]).toEqual(['ab\x1b[31mc\x1b]0;title\x07\n', text]);
  });

  test('the process group and /dev/tty stay those of the caller', async () => {
    const show = sh('ps -o pgid=,tty= -p $$,$PPID');
    const [first, second] = (await inCaller(show, {}, ON_TERMINAL)).report.stdout.split('\n');
    expect([first, second]).toEqual([expect.stringContaining('pts/'), first]);
  });

  test('pass-through keeps the redraws, and a timeout the last state, both without a secret', async () => {
    const options = { passThrough: true, stripProgress: true, redact: 'hunter2', idleTimeout: 700 };
    const { stdout, report } = await inCaller(sh('printf "1%% hunter2\\r2%% hunter2"; exec sleep 60'), options);
    expect([stdout, report.stdout, report.failure.kind]).toEqual(['1% ***\r2% ***', '2% ***', 'idle-timeout']);
    expect(report.failure.message).not.toContain('hunter2');
  });

  test('a timeout ends the tree, and an orphan is found by the terminal that it holds', async () => {
    const options = { idleTimeout: 700, killGrace: 100, extendEnv: false, env: { ONLY_ATTACHED: '1' } };
    const { stdout, failure } = await run(...sh('(sleep 60 & echo "pid $!"); exec "$1"', script('tree.sh')), options);
    endAfterTest(pidsIn(stdout));
    expect([failure.kind, pidsIn(stdout).map(isAlive)]).toEqual(['idle-timeout', Array(4).fill(false)]);
  });

  test('a background child is waited for until drainTimeout, and lives on', async () => {
    const { stdout, warnings } = await run(...sh('sleep 60 & echo "pid $!"'), { drainTimeout: 20 });
    endAfterTest(pidsIn(stdout));
    expect([warnings.map(({ kind }) => kind), pidsIn(stdout).map(isAlive)]).toEqual([
      ['output-left-open', 'output-left-open'],
      [true],
    ]);
  });

  // Skipped where mounting is not allowed.
  test.runIf(mayMount)('running out of pseudo-terminals is not-started', async () => {
    const { report } = await inCaller(['true', []], {}, `${WITH_ONE_TERMINAL} "$@"`);
    expect(report.failure).toMatchObject({
      kind: 'not-started',
      message: expect.stringContaining('out of pseudo-terminals'),
    });
  });

  test('a silent timeout on pipes, and no other, names the option', async () => {
    const hints = async (call) =>
      (await call).failure.message.includes('buffer their output; see the option `terminal`');
    const calls = [
      plain('sleep', ['60'], { timeout: 20 }),
      run('sleep', ['60'], { timeout: 20 }),
      plain(...sh('echo; sleep 60'), { idleTimeout: 500 }),
    ];
    expect(await Promise.all(calls.map(hints))).toEqual([true, false, false]);
  });

  test('stripProgress cleans a git clone, and a failure message shows progress in its last state', async () => {
    const clone = (options) =>
      plain('git', ['clone', '--progress', '--no-local', '.', scratchFile()], { cwd: gitRepository(), ...options });
    const [raw, clean] = [await clone({ allowedExitCodes: [1] }), await clone({ stripProgress: true })];
    expect(raw.stderr).toMatch(/Receiving objects: +50%.*\r/);
    for (const text of [clean.stderr, raw.failure.message]) {
      expect(text.match(/Receiving objects.*/g)).toEqual([expect.stringMatching(/100%.*done/)]);
      expect(text).not.toMatch(/\r|\\r/);
    }
    expect((await plain(...printBytes(Buffer.from('ab\rc\r\nd\r\n')), { stripProgress: true })).stdout).toBe(
      'cb\r\nd\r\n',
    );
  });
});

describe.runIf(hasKoffi).each(asyncForms)('$name', ({ run }) => {
  test('100 runs of seq 5000, 20 at a time, lose nothing', async () => {
    const expected = Array.from({ length: 5000 }, (_, index) => `${index + 1}\n`).join('');
    let whole = 0;
    const five = async () => {
      for (let count = 0; count < 5; count += 1)
        if ((await run('seq', ['5000'], { terminal: true })).stdout === expected) whole += 1;
    };
    await Promise.all(Array.from({ length: 20 }, five));
    expect(whole).toBe(100);
  });

  test('a slow tee slows the command', async () => {
    let mostQueued = 0;
    const tee = collector((done) => {
      mostQueued = Math.max(mostQueued, tee.writableLength);
      setTimeout(done, 1);
    });
    await run('head', ['-c', '3000000', '/dev/zero'], { terminal: true, tee, stdout: 'discard' });
    expect([tee.text().length, mostQueued < 1e6]).toEqual([3e6, true]);
  });
});

describe.runIf(hasKoffi).each(launchers)('%s', (launcher) => {
  test('in a pipeline the links stay pipes', async () => {
    const report = sh('cat; for fd in 1 2; do test -t $fd && echo tty || echo pipe; done').flat();
    expect((await capturePipeline([report, report], { launcher, terminal: true })).stdout).toBe(
      'pipe\ntty\ntty\ntty\n',
    );
  });

  test('a live command flushes each line', async () => {
    await using running = await startExec('sed', ['s/a/b/'], { launcher, terminal: true, stdin: 'pipe' });
    running.stdin.write('a\nmore\n');
    expect((await running.waitFor(/.*\n/))[0]).toBe('b\n');
  });

  test.each(['--label=job', '--strip-progress', '--quiet'])('--terminal %s shows no question', async (flag) => {
    const words = [fromRoot('dist/cli.js'), '--terminal', flag, ...sh('printf "a\\033[6nb\\n"; exit 1').flat()];
    const { stdout } = await play(words, undefined, { CAPTURE_EXEC_LAUNCHER: launcher });
    expect(stdout).toMatch(/^(\[job\] )?ab\n$/);
  });

  test('--terminal and --strip-progress', async () => {
    const words = [
      fromRoot('dist/cli.js'),
      '--terminal',
      '--strip-progress',
      ...sh('test -t 1 && printf "1\\r2\\n"').flat(),
    ];
    expect(await play(words, undefined, { CAPTURE_EXEC_LAUNCHER: launcher })).toMatchObject({ code: 0, stdout: '2\n' });
  });
});
