// Each way in which a process is taken for a member of a tree, with a stranger that looks alike.
import { spawnSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { startExec } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import {
  AS_PROCESS_ONE,
  canBeProcessOne,
  childrenOf,
  forms,
  hasKoffi,
  isAlive,
  launchers,
  NODE,
  observe,
  pidsIn,
  scenario,
  scratchFile,
  sh,
} from '../support/index.js';

const WITH_OWN_TERMINALS = ['--mount', 'sh', '-c', 'mount -t devpts -o newinstance devpts /dev/pts && exec "$@"', 'sh'];
const mayUnshare = canBeProcessOne() && spawnSync('unshare', [...WITH_OWN_TERMINALS, 'true']).status === 0;

async function end({ subprocess, ended }) {
  subprocess.kill('SIGKILL');
  await ended;
}

describe.each(launchers)('%s', (launcher) => {
  const start = (options?) => startExec(...sh('echo "$CAPTURE_EXEC_RUNS"; exec sleep 60'), { launcher, ...options });

  test('a marker that only begins, ends or is named like ours', async () => {
    const running = await start();
    const marker = (await running.waitFor(/(.*)\n/))[1].split(',').at(-1);
    const strangers = [
      { CAPTURE_EXEC_RUNS: `${marker}0` },
      { CAPTURE_EXEC_RUNS: `0${marker}` },
      { MY_CAPTURE_EXEC_RUNS: marker },
    ].map((env) => observe('/bin/sleep', ['60'], { env }));
    await running.stop();
    expect(strangers.map(({ subprocess }) => isAlive(subprocess.pid))).toEqual([true, true, true]);
    await Promise.all(strangers.map(end));
  });

  test("a server that is older than the command, and has been handed the command's output", async () => {
    const server = observe(
      ...sh('echo ready; read pid; exec 3>&1 >/proc/$pid/fd/1; echo holding >&3; exec sleep 60 3>&-'),
    );
    await server.printed('ready');
    // Start times are in hundredths of a second.
    await delay(30);
    const running = await start({ drainTimeout: 0 });
    server.subprocess.stdin.write(`${running.pid}\n`);
    await server.printed('holding');
    await running.stop();
    expect(isAlive(server.subprocess.pid)).toBe(true);
    await end(server);
  });

  test('a process that holds the output under another number', async () => {
    const running = await start({ drainTimeout: 0 });
    const stranger = observe(...sh('exec 7>/proc/$1/fd/1; echo holding; exec sleep 60', String(running.pid)));
    await stranger.printed('holding');
    await running.stop();
    expect(isAlive(stranger.subprocess.pid)).toBe(true);
    await end(stranger);
  });

  test.runIf(hasKoffi)("the next user of a terminal's number, after a command that has exited", async () => {
    const done = await startExec('true', { launcher, terminal: true });
    await done.result;
    await using next = await startExec('sleep', ['60'], { launcher, terminal: true });
    await done.stop();
    expect(isAlive(next.pid)).toBe(true);
  });

  // Skipped where namespaces are not allowed.
  test.runIf(hasKoffi && mayUnshare)("another container's /dev/pts/0", async () => {
    const inContainer = (line, options) =>
      observe('unshare', [
        ...WITH_OWN_TERMINALS,
        NODE,
        ...scenario('caller.js', 'run', {
          call: sh(line),
          options: { launcher, terminal: true, merge: true, passThrough: true, stdin: 'inherit', ...options },
        }),
      ]);
    const LINE = 'echo "pid $$"; readlink /proc/$$/fd/1; read line; yes';
    const ours = inContainer(LINE, { maxBuffer: 1000 });
    await ours.printed('/dev/pts/0');
    const theirs = inContainer(LINE, { maxBuffer: 1000 });
    const [stranger] = pidsIn(await theirs.printed('/dev/pts/0'));
    ours.subprocess.stdin.end('\n');
    await ours.ended;
    expect(isAlive(stranger)).toBe(true);
    theirs.subprocess.stdin.end('\n');
    await theirs.ended;
  });
});

test.runIf(mayUnshare)("a process that has a command's pid by the time that the caller is killed", async () => {
  // On the execa launcher a helper thread reaps the command, while the caller is held up and cannot note that.
  const input = { sync: true, call: sh('echo $$'), options: { launcher: 'execa' } };
  const line = `"$@" >"$OUT" & caller=$!
    until read pid <"$OUT" && ! test -e /proc/$pid; do sleep 0.02; done; sleep 0.05
    echo $((pid - 1)) >/proc/sys/kernel/ns_last_pid; sleep 60 & stranger=$!
    kill -KILL $caller; sleep 2; test $stranger = $pid && kill -KILL $stranger; wait $stranger; echo $?`;
  const args = [...AS_PROCESS_ONE, ...sh(line, NODE, ...scenario('caller.js', 'heldUpInOnLine', input)).flat()];
  const { stdout } = await observe('unshare', args, { env: { ...process.env, OUT: scratchFile('') } }).ended;
  expect(stdout).toBe('137\n');
});

describe.runIf(mayUnshare).each(forms)('$name, where process 1 does not reap', ({ sync, launcher }) => {
  // Without libc, nothing can wait for a child while the process is exiting.
  test.each(hasKoffi ? ['thenPrints', 'thenExits'] : ['thenPrints'])('a script leaves no zombie: %s', async (name) => {
    const script = scenario('caller.js', name, { sync, call: ['true', []], options: { launcher } });
    const container = observe('unshare', [
      ...AS_PROCESS_ONE,
      ...sh('("$@" >/dev/null; echo done) & exec sleep 60', NODE, ...script).flat(),
    ]);
    await container.printed('done');
    const [first] = childrenOf(container.subprocess.pid);
    // Only the subshell, which was the child of process 1 from the start.
    expect(childrenOf(first)).toHaveLength(1);
    await end(container);
  });
});
