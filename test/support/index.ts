import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { captureExec, captureExecSync } from 'capture-exec';
import { expect, onTestFinished } from 'vitest';
import { statusOf } from './leaks.js';

export const hasKoffi = !process.execArgv.includes('--no-addons');
export const hasGcc = spawnSync('gcc', ['--version']).status === 0;
if (process.env.CI && process.platform === 'linux' && !hasGcc) throw new Error('CI must have gcc');

/** mock-fs 5.5 throws as it loads on Node 26. */
export const hasMockFs = Number.parseInt(process.versions.node, 10) < 26;

export const launchers = hasKoffi ? ['native', 'execa'] : ['execa'];

/** Every way to run one command. A case written once runs on all of them. */
export const forms = launchers.flatMap((launcher) =>
  Object.entries({ async: captureExec, sync: captureExecSync }).map(([mode, call]) => ({
    name: `${launcher} ${mode}`,
    launcher,
    sync: mode === 'sync',
    run: async (command, args = [], options = {}) => call(command, args, { launcher, ...options }),
  })),
);
export const asyncForms = forms.filter(({ sync }) => !sync);

export const NODE = process.execPath;
export const fromRoot = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
export const script = (name) => fromRoot(`test-scripts/${name}`);

/** The test child, as the first two arguments of a call. */
export const child = (...args) => [NODE, [script('child.js'), ...args.map(String)]];
export const sh = (line, ...args) => ['sh', ['-c', line, 'sh', ...args]];
export const printBytes = (bytes) => sh(`printf '${Array.from(bytes, (byte) => `\\${byte.toString(8)}`).join('')}'`);

export const scratch = () => fs.mkdtempSync(path.join(process.env.TEST_ROOT, 'scratch-'));
export const read = (file) => fs.readFileSync(file, 'utf8');

export function scratchFile(content?, mode?) {
  const file = path.join(scratch(), 'file');
  if (content !== undefined) fs.writeFileSync(file, content, { mode });
  return file;
}

export const isAlive = (pid) => !['Z', 'X', undefined].includes(statusOf(pid)?.state);
export const pidsIn = (text) => Array.from(String(text).matchAll(/^pid (\d+)/gm), (match) => Number(match[1]));

/** For processes that a test started and means to outlive their command. */
export function endAfterTest(pids) {
  onTestFinished(() => {
    for (const pid of pids.filter(isAlive)) process.kill(pid, 'SIGKILL');
  });
}

export function collector(confirm = (done) => done()) {
  const chunks = [];
  const write = (chunk, _encoding, done) => {
    chunks.push(chunk);
    confirm(done);
  };
  return Object.assign(new Writable({ write }), { text: () => Buffer.concat(chunks).toString() });
}

/** Starts a program without this library, in order to watch the library from outside. */
export function observe(command, args, options = {}) {
  const subprocess = spawn(command, args, { stdio: ['pipe', 'pipe', 'pipe'], ...options });
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    subprocess[name]?.setEncoding('utf8').on('data', (text) => {
      seen[name] += text;
    });
  }
  onTestFinished(() => void subprocess.kill('SIGKILL'));
  const ended = once(subprocess, 'close').then(([code, signal]) => ({ code, signal, ...seen }));
  const printed = async (text) => {
    while (!seen.stdout.includes(text)) {
      const early = await Promise.race([once(subprocess.stdout, 'data').then(() => undefined), ended]);
      if (early && !seen.stdout.includes(text)) throw new Error(`Ended before "${text}": ${JSON.stringify(early)}`);
    }
    return seen.stdout;
  };
  return { subprocess, ended, printed };
}

/** The arguments that make Node run one scenario of a test script, with or without koffi as this process is. */
export const scenario = (file, name, input = {}, flags = []) => [
  ...(hasKoffi ? [] : ['--no-addons']),
  ...flags,
  script(file),
  name,
  JSON.stringify(input),
];

/** Runs a scenario, perhaps inside a shell line in which "$@" stands for it, and adds what it reported. */
export async function play(args, shellLine?, env = {}) {
  const report = scratchFile();
  const [command, commandArgs] = shellLine ? sh(shellLine, NODE, ...args) : [NODE, args];
  const ended = await observe(command, commandArgs, { env: { ...process.env, ...env, REPORT: report } }).ended;
  return { ...ended, report: fs.existsSync(report) ? JSON.parse(read(report)) : undefined };
}

/** A shell line that runs "$@" on a pseudo-terminal. */
export const ON_TERMINAL = `script -qec "$(for word in "$@"; do printf "'%s' " "$word"; done)" /dev/null`;

export const PERMISSION_FLAG = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

/** Waits for something that a process we cannot wait for brings about. */
export const eventually = (look) => expect.poll(look, { timeout: 15_000, interval: 20 });

export const AS_PROCESS_ONE = ['--pid', '--fork', '--mount-proc', '--kill-child'];
export const canBeProcessOne = () => spawnSync('unshare', [...AS_PROCESS_ONE, 'true']).status === 0;
export const childrenOf = (pid) => read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean).map(Number);

export function compile(source) {
  const program = scratchFile();
  const { status, stderr } = spawnSync(
    'gcc',
    ['-x', 'c', '-include', 'stdio.h', '-include', 'stdlib.h', '-o', program, '-'],
    { input: source },
  );
  if (status !== 0) throw new Error(String(stderr));
  return program;
}

/** A repository with one commit, and a change to show. */
export function gitRepository() {
  const cwd = scratch();
  const commit = 'git -c user.name=test -c user.email=test@example.com commit -qm first';
  spawnSync('sh', ['-c', `git init -q; for n in $(seq 200); do echo $n >$n; done; git add .; ${commit}; echo new >1`], {
    cwd,
  });
  return cwd;
}
