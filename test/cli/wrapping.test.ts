import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  AS_PROCESS_ONE,
  canBeProcessOne,
  childrenOf,
  fromRoot,
  launchers,
  NODE,
  observe,
  read,
  scratchFile,
} from '../support/index.js';

const CLI = fromRoot('dist/cli.js');
const sh = (line, ...args) => ['--', 'sh', '-c', line, ...args];
const mayUnshare = canBeProcessOne();

describe.each(launchers)('%s', (launcher) => {
  const env = {
    ...process.env,
    CAPTURE_EXEC_LAUNCHER: launcher,
    TOKEN: 'tok-Zq81x',
    UPPER: 'ABCDEF',
    SHELL: '/bin/sh',
  };
  const start = (args, options?) => observe(NODE, [CLI, ...args], { env, ...options });
  const bash = (line, ...args) =>
    observe('bash', ['-c', `cli() { '${NODE}' '${CLI}' "$@"; }; ${line}`, 'bash', ...args], { env }).ended;

  test.each([
    '--json echo hi',
    '--tee /dev/null echo hi',
    '--strip-ansi echo hi',
    "--quiet sh -c 'echo hi; exit 1'",
    '--help',
  ])('%s >/dev/full is 125, with the reason', async (words) => {
    expect(await bash(`cli ${words} >/dev/full`)).toMatchObject({
      code: 125,
      stderr: expect.stringMatching(/cannot write to stdout: ENOSPC/),
    });
  });

  test.each(['--json', '--tee /dev/null'])('with %s, a reader that left is 141', async (flags) => {
    expect(await bash(`set -o pipefail; cli ${flags} seq 300000 | head -c1 >/dev/null`)).toMatchObject({
      code: 141,
      stderr: '',
    });
  });

  test('the command gets the descriptors that we inherited, and no others', async () => {
    const status = scratchFile();
    const LIST = "sh -c 'ls /proc/$$/fd; :' 4>/dev/null 7>&1 9</etc/passwd";
    const { stdout } = await bash(
      `cli diff <(echo a) <(echo a) && cli sh -c 'echo ok >&3' 3>"$1" && cli ${LIST}`,
      status,
    );
    expect([stdout, read(status)]).toEqual([(await bash(LIST)).stdout, 'ok\n']);
  });

  test("make's jobserver reaches a make inside", async () => {
    const makefile = scratchFile(
      `outer:\n\t+@'${NODE}' '${CLI}' $(MAKE) -sf $(MAKEFILE_LIST) inner\ninner:\n\t@echo $(MAKEFLAGS)\n`,
    );
    expect(await bash('make -sj2 -f "$1"', makefile)).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringContaining('jobserver'),
    });
  });

  test("at a terminal Ctrl-C is the command's business, and if it dies of it so do we", async () => {
    const tidy = scratchFile('trap "sleep 1.2; echo cleaned; exit 0" INT; echo ready; while :; do sleep 0.05; done');
    for (const [file, expected] of [
      [tidy, { code: 0, stdout: expect.stringContaining('cleaned') }],
      [scratchFile('echo ready; exec sleep 60'), { code: 130 }],
    ]) {
      const terminal = observe('script', ['-qec', `exec '${NODE}' '${CLI}' --kill-grace 0 sh ${file}`, '/dev/null'], {
        env,
      });
      await terminal.printed('ready');
      terminal.subprocess.stdin.write('\x03');
      expect(await terminal.ended).toMatchObject(expected);
    }
  });

  test('forwards SIGQUIT, SIGUSR1, SIGUSR2 and SIGALRM', async () => {
    const line =
      'for s in QUIT USR1 USR2; do trap "echo $s" $s; done; trap "exit 7" ALRM; echo ready; while :; do sleep 0.02; done';
    const running = start(sh(line), { detached: true });
    await running.printed('ready');
    for (const name of ['QUIT', 'USR1', 'USR2']) {
      running.subprocess.kill(`SIG${name}`);
      await running.printed(name);
    }
    running.subprocess.kill('SIGALRM');
    expect(await running.ended).toMatchObject({ code: 7, stderr: expect.not.stringContaining('Debugger') });
  });

  test('--kill-signal and --kill-grace', async () => {
    const flags = ['--json', '--kill-signal', 'usr1', '--kill-grace', '500ms', '--idle-timeout', '500ms'];
    const { code, stdout } = await start([...flags, ...sh('trap "echo got" USR1; while :; do :; done')]).ended;
    expect([code, JSON.parse(stdout)]).toMatchObject([124, { stdout: 'got\n', signal: 'SIGKILL' }]);
    expect((await start(['--kill-signal', 'SOON', 'true']).ended).code).toBe(125);
  });

  test.each(['--quiet', '--json'])('a cancelled %s run prints what it had', async (flag) => {
    const ended = await start([flag, ...sh('echo so far; kill $PPID; exec sleep 60')]).ended;
    expect(ended).toMatchObject({
      signal: 'SIGTERM',
      stdout: expect.stringMatching(flag === '--json' ? /"stdout":"so far/ : /^so far/),
      stderr: expect.stringContaining('cancelled by SIGTERM'),
    });
  });

  // Skipped where pid namespaces are not allowed.
  test.runIf(mayUnshare)('as process 1, SIGTERM is 143 although the command exits 0', async () => {
    const outside = observe(
      'unshare',
      [...AS_PROCESS_ONE, NODE, CLI, ...sh('trap "exit 0" TERM; echo ready; sleep 20 & wait')],
      { env },
    );
    await outside.printed('ready');
    process.kill(childrenOf(outside.subprocess.pid)[0], 'SIGTERM');
    expect((await outside.ended).code).toBe(143);
  });

  test('time spent suspended is not idle time', async () => {
    const running = start(['--idle-timeout', '1.5', ...sh('echo ready; read line; echo "$line"')], { detached: true });
    await running.printed('ready');
    process.kill(-running.subprocess.pid, 'SIGSTOP');
    await delay(1700);
    process.kill(-running.subprocess.pid, 'SIGCONT');
    await delay(100);
    running.subprocess.stdin.end('alive\n');
    expect(await running.ended).toMatchObject({ code: 0, stdout: 'ready\nalive\n' });
  });

  test('--quiet does not splice its streams in mid-line', async () => {
    const { stdout } = await bash(`cli --quiet sh -c 'seq 100000; printf out; printf err >&2; exit 1' 2>&1 | cat`);
    expect([stdout.indexOf('out'), stdout.slice(588_888, 588_916)]).toEqual([
      588_895,
      '100000\nout\nerr\ncapture-exec:',
    ]);
  });

  test('an argument that is not UTF-8 is refused, and a real U+FFFD is not', async () => {
    expect(await bash("cli echo $'a\\xff'")).toMatchObject({
      code: 125,
      stdout: '',
      stderr: expect.stringContaining('argument 2 is not valid UTF-8'),
    });
    expect((await start(['echo', '\ufffd']).ended).stdout).toBe('\ufffd\n');
  });

  test.each(['$TOKEN', '$UPPER', '-$TOKEN', 'TOKEN --$TOKEN'])(
    '--redact-env %s does not print the value',
    async (words) => {
      expect(await bash(`cli --redact-env ${words} true`)).toMatchObject({
        code: 125,
        stderr: expect.not.stringMatching(/Zq81x|ABCDEF/),
      });
    },
  );

  test('a binary for another CPU, or one that is being written, is 126', async () => {
    const program = fs.readFileSync('/bin/true');
    const [busy, foreign] = [scratchFile(program, 0o755), scratchFile(program.fill(0x2b, 18, 19), 0o755)];
    expect((await bash('cli "$1" 3>>"$1"; echo $?; cli "$2"; echo $?', busy, foreign)).stdout).toBe('126\n126\n');
  });
});
