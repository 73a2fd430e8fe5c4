import { describe, expect, test } from 'vitest';
import {
  endAfterTest,
  fromRoot,
  isAlive,
  launchers,
  NODE,
  ON_TERMINAL,
  observe,
  pidsIn,
  play,
  read,
  scratch,
  scratchFile,
  script,
} from '../support/index.js';

const CLI = fromRoot('dist/cli.js');
const sh = (line) => ['--', 'sh', '-c', line];
const RED = 'printf "\\033[31mred\\033[0m"';

describe.each(launchers)('%s', (launcher) => {
  const env = { CAPTURE_EXEC_LAUNCHER: launcher, TOKEN: 'hunter2', OTHER: 'swordfish', EMPTY: '' };
  const cli = (args, shellLine?) => play([CLI, ...args], shellLine, env);

  test.each([
    [sh('exit 0'), 0, /^$/],
    [sh('exit 3'), 3, /^capture-exec: sh -c 'exit 3' exited with code 3 \(allowed: 0\)/],
    [['--allow', '0,3', ...sh('exit 3')], 0, /^$/],
    [['--allow=any', ...sh('exit 9')], 0, /^$/],
    [['--allow', '1', 'true'], 1, /exited with code 0 \(allowed: 1\)/],
    [['--allow', 'any', ...sh('kill -TERM $$')], 143, /killed by SIGTERM/],
    [['--timeout', '100ms', 'sleep', '60'], 124, /timed out \(timeout: 100 ms\)/],
    [['--timeout', '1h', '--idle-timeout', '0.1s', 'sleep', '60'], 124, /idleTimeout: 100 ms/],
    [['--timeout', '.002m', 'sleep', '60'], 124, /timeout: 120 ms/],
    [['--', '/etc/passwd'], 126, /not executable/],
    [['--', 'no-such-command'], 127, /not found on PATH/],
    [['--cwd', '/no/such', 'true'], 125, /does not exist/],
    [['--tee', '/no/such/log', 'true'], 125, /cannot open the tee file/],
    [['--tee', '/dev/full', 'echo'], 125, /cannot write to the tee file/],
    [[], 125, /No command given/],
    [['--colour', 'true'], 125, /Unknown option '--colour'/],
    [['--timeout', 'soon', 'true'], 125, /Invalid --timeout: got 'soon'/],
    [['--allow', '1,', 'true'], 125, /Invalid --allow/],
    [['--append', 'true'], 125, /--append needs --tee/],
    [['--redact-env', 'MISSPELT', 'true'], 125, /MISSPELT is not set/],
  ])('%j exits with %i', async (args, code, stderr) => {
    expect(await cli(args)).toMatchObject({ code, stderr: expect.stringMatching(stderr) });
  });

  test.runIf(launcher === 'native')('a real-time signal is 128 + n too', async () => {
    expect((await cli(sh('kill -35 $$'))).code).toBe(163);
  });

  test("hands on stdin, the terminal and the command's own flags", async () => {
    expect((await cli(['cat', '-n'], 'echo hi | "$@"')).stdout).toMatch(/1\thi\n/);
    expect((await cli(['test', '-t', '1'], ON_TERMINAL)).code).toBe(0);
    expect((await cli(['--', 'printf', '%s', '--help', '--'])).stdout).toBe('--help--');
  });

  test('shows output live, and SIGTERM ends it and the tree', async () => {
    const running = observe(NODE, [CLI, '--tee', scratchFile(), script('tree.sh')], {
      env: { ...process.env, ...env },
    });
    const pids = pidsIn(await running.printed('ready'));
    endAfterTest(pids);
    running.subprocess.kill();
    expect([(await running.ended).signal, pids.filter(isAlive)]).toEqual(['SIGTERM', []]);
  });

  test('--tee, --append, --merge and --cwd', async () => {
    const [log, cwd] = [scratchFile('old\n'), scratch()];
    const ended = await cli(['--tee', log, '--append', '--merge', '--cwd', cwd, ...sh('echo a >&2; pwd')]);
    expect([ended.stdout, ended.stderr, read(log)]).toEqual([`a\n${cwd}\n`, '', `old\na\n${cwd}\n`]);
  });

  test('--strip-ansi cleans the log, or else the live output', async () => {
    const log = scratchFile();
    expect([(await cli(['--strip-ansi', '--tee', log, ...sh(RED)])).stdout, read(log)]).toEqual([
      '\x1b[31mred\x1b[0m',
      'red',
    ]);
    expect((await cli(['--strip-ansi', ...sh(RED)])).stdout).toBe('red');
  });

  test('--redact-env hides each variable everywhere', async () => {
    const flags = ['TOKEN', 'OTHER', 'EMPTY'].flatMap((name) => ['--redact-env', name]);
    const { stdout, stderr } = await cli([...flags, ...sh('echo $TOKEN; echo swordfish >&2; exit 1')]);
    expect(stdout).toBe('***\n');
    expect(stderr).toMatch(/^\*\*\*\ncapture-exec: sh -c 'echo \$TOKEN; echo \*\*\* >&2/);
  });

  test('--quiet prints the output only on failure', async () => {
    expect(await cli(['--quiet', ...sh('echo out; echo err >&2')])).toMatchObject({ code: 0, stdout: '', stderr: '' });
    expect(await cli(['--quiet', ...sh('echo out; echo err >&2; exit 2')])).toMatchObject({
      code: 2,
      stdout: 'out\n',
      stderr: expect.stringMatching(/^err\ncapture-exec: [^\n]*code 2[^\n]*\n$/),
    });
  });

  test('--json prints the result alone on stdout', async () => {
    const { code, stdout } = await cli(['--json', ...sh('seq 100000; echo err >&2; exit 2')]);
    const result = JSON.parse(stdout);
    expect([code, result.stdout.length, result.stderr, result.failure.kind]).toEqual([
      2,
      588_895,
      'err\n',
      'exit-code',
    ]);
  });

  test('holds no output: 300 MB pass, beyond any maxBuffer', async () => {
    const ended = await cli(['--tee', '/dev/null', 'head', '-c', '300000000', '/dev/zero'], '"$@" | wc -c');
    expect([ended.stdout.trim(), ended.stderr]).toEqual(['300000000', '']);
  });

  test('ends an endless command when nobody reads it any more', async () => {
    const ended = await cli(['--redact-env', 'TOKEN', 'yes'], '{ "$@"; echo $? >&2; } | head -1');
    expect(ended).toMatchObject({ stdout: 'y\n', stderr: '141\n' });
  });
});

test('--help and --version', async () => {
  expect(await play([CLI, '--help'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Usage: capture-exec/) });
  expect((await play([CLI, '--version'])).stdout).toBe(`${JSON.parse(read(fromRoot('package.json'))).version}\n`);
});
