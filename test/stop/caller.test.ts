import { readFile } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import {
  endAfterTest,
  forms,
  fromRoot,
  hasKoffi,
  isAlive,
  NODE,
  ON_TERMINAL,
  observe,
  pidsIn,
  play,
  read,
  scenario,
  scratchFile,
  script,
  sh,
} from '../support/index.js';

const TREE = [script('tree.sh'), []];

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  const args = (name, call, options = {}, extra = {}) =>
    scenario('caller.js', name, {
      sync,
      call,
      options: { launcher, passThrough: true, killGrace: 100, ...options },
      ...extra,
    });
  // A blocked caller can only notice a signal through libc.
  const seesSignals = !sync || hasKoffi;

  async function expectNoSurvivor(ended, count = 5) {
    const pids = pidsIn((await ended).stdout);
    endAfterTest(pids);
    expect(pids.map(isAlive)).toEqual(Array(count).fill(false));
    return ended;
  }

  test.runIf(seesSignals).each(['SIGTERM', 'SIGINT', 'SIGHUP'])(
    'a caller that gets %s dies of it, and leaves no child',
    async (signal) => {
      const caller = observe(NODE, args('run', TREE));
      await caller.printed('ready');
      caller.subprocess.kill(signal);
      expect(await expectNoSurvivor(caller.ended)).toMatchObject({ code: null, signal });
    },
  );

  test('a caller that exits leaves no child', async () => {
    expect(await expectNoSurvivor(play(args('exit', TREE)))).toMatchObject({ code: 3 });
  });

  test.runIf(!sync)('a caller that crashes leaves no child', async () => {
    expect(await expectNoSurvivor(play(args('crash', TREE)))).toMatchObject({ code: 1 });
  });

  test('Ctrl-C reaches the child, whose clean-up is not cut short, and kills the caller', async () => {
    const cleaned = scratchFile();
    const tidy = sh(
      'trap \'sleep 0.1; echo cleaned >"$1"; exit\' INT; echo "pid $$"; echo ready; while :; do :; done',
      cleaned,
    );
    const caller = observe(NODE, args('run', tidy, { killGrace: 2000 }), { detached: true });
    const [pid] = pidsIn(await caller.printed('ready'));
    endAfterTest([pid]);
    process.kill(-caller.subprocess.pid, 'SIGINT');
    expect(await caller.ended).toMatchObject({ code: null, signal: 'SIGINT' });
    await expect.poll(() => isAlive(pid), { timeout: 10_000 }).toBe(false);
    expect(read(cleaned)).toBe('cleaned\n');
  });

  test.runIf(!sync)('a signal during synchronous work still gives the command its killGrace', async () => {
    const [readyFile, cleaned] = [scratchFile(), scratchFile('')];
    const tidy = sh('trap \'sleep 1.2; echo cleaned >"$2"; exit\' TERM; : >"$1"; sleep 60 & wait', readyFile, cleaned);
    const ended = await play(args('killedWhileBusy', tidy, { passThrough: false, killGrace: 20_000 }, { readyFile }));
    expect([ended.signal, read(cleaned)]).toEqual(['SIGTERM', 'cleaned\n']);
  });

  test.runIf(!sync)('a caller that handles the signal lives on, and so does its command', async () => {
    const caller = observe(NODE, args('withHandler', sh('echo ready; read line; echo "$line"'), { stdin: 'inherit' }));
    await caller.printed('ready');
    caller.subprocess.kill('SIGTERM');
    await caller.printed('handled');
    caller.subprocess.stdin.end('alive\n');
    expect(await caller.ended).toMatchObject({ code: 0, stdout: 'ready\nhandled\nalive\n' });
  });

  test.runIf(!sync)('a handler that is added as the last command ends gets its signal', async () => {
    expect(await play(args('handlesAtTheEnd', ['printf', ['unfinished']], { passThrough: false }))).toMatchObject({
      code: 0,
      stdout: 'handled\n',
    });
  });

  test.runIf(!sync && hasKoffi)('a signal that comes as the last command ends is not lost', async () => {
    expect((await play(args('killedAtTheEnd', ['printf', ['unfinished']]))).signal).toBe('SIGTERM');
  });

  test.runIf(!sync)('signal-exit and we do not wait for each other', async () => {
    const caller = observe(NODE, args('withSignalExit', TREE));
    await caller.printed('ready');
    caller.subprocess.kill('SIGTERM');
    expect(await expectNoSurvivor(caller.ended)).toMatchObject({
      signal: 'SIGTERM',
      stdout: expect.stringContaining('signal-exit ran'),
    });
  });

  test.runIf(!sync)(
    'a hook of signal-exit that handles the signal keeps the caller alive, though not its commands',
    async () => {
      const call = sh('kill -TERM $PPID; exec sleep 60');
      expect(await play(args('withHandlingHook', call))).toMatchObject({ code: 0, report: 'aborted' });
    },
  );

  test.runIf(!sync)('two copies of the library do not wait for each other', async () => {
    const caller = observe(NODE, args('twoCopies', sh('printf "pid $$\\n."; exec sleep 60'), { passThrough: true }));
    await caller.printed('\n.pid');
    caller.subprocess.kill('SIGTERM');
    const ended = await caller.ended;
    expect(ended.signal).toBe('SIGTERM');
    expect(ended.stdout.match(/\d+/g).map(isAlive)).toEqual([false, false]);
  });

  test.runIf(!sync)('a signal that comes in the last moment of a call is not lost', async () => {
    // The unfinished line is delivered only once the command has exited.
    const line = `require(process.argv[1]).captureExec('printf', ['unfinished'], {
      launcher: '${launcher}', onLine: () => process.kill(process.pid, 'SIGTERM') })`;
    const flags = hasKoffi ? [] : ['--no-addons'];
    expect((await observe(NODE, [...flags, '-e', line, fromRoot('dist/cjs/index.js')]).ended).signal).toBe('SIGTERM');
  });

  test.runIf(sync && hasKoffi)('no signal is lost between one quick blocking call and the next', async () => {
    for (let attempt = 0; attempt < 12; attempt += 1) {
      const caller = observe(NODE, args('forever', ['true', []]));
      await caller.printed('ready');
      setTimeout(() => caller.subprocess.kill('SIGTERM'), attempt);
      expect((await caller.ended).signal).toBe('SIGTERM');
    }
  });

  test.runIf(hasKoffi).each([
    ['during a call', sh('kill $PPID; exec sleep 60')],
    ['after a call', ['true', []]],
  ])('Node still resets a raw terminal when a signal kills it %s', async (_, call) => {
    const thenShowsTerminal = `set -- sh ${scratchFile('"$@"; stty -a')} "$@"; ${ON_TERMINAL}`;
    const { stdout } = await play(args('rawThenKilled', call), thenShowsTerminal);
    expect(stdout).toMatch(/Terminated.* icanon/s);
  });

  test.each([false, true])(
    'SIGINT still kills a caller after calls from the REPL (overlapping: %s)',
    async (overlaps) => {
      expect((await play(args('fromRepl', ['true', []], {}, { overlaps }))).signal).toBe('SIGINT');
    },
  );

  test('a child can prompt on /dev/tty', async () => {
    const prompts = args('run', sh('read answer </dev/tty; echo "got $answer"'));
    expect((await play(prompts, `echo yes | ${ON_TERMINAL}`)).report.stdout).toBe('got yes\n');
  });

  test('works in a worker thread, with no warning', async () => {
    const inWorker = args('inWorker', TREE, { timeout: 700, passThrough: false, tee: scratchFile(), input: 'x' });
    const { stderr, report } = await play(inWorker);
    expect([stderr, report.failure.kind]).toEqual(['', 'timeout']);
    await expectNoSurvivor(report);
  });

  test.runIf(!sync)('a worker that is terminated in mid-run does not crash the process', async () => {
    expect(await play(args('inWorker', sh('echo $$; exec sleep 60'), {}, { terminate: true }))).toMatchObject({
      code: 0,
    });
  });

  test.runIf(!sync)('works beside child_process, with more commands than the thread pool has threads', async () => {
    const controller = new AbortController();
    const sleepers = Array.from({ length: 8 }, () => run('sleep', ['60'], { signal: controller.signal }));
    const [theirs, ours] = await Promise.all([observe(...sh('exit 5')).ended, run(...sh('exit 6'))]);
    expect([theirs.code, ours.exitCode]).toEqual([5, 6]);
    expect(await readFile(scratchFile('free'), 'utf8')).toBe('free');
    controller.abort();
    await Promise.all(sleepers);
  });
});
