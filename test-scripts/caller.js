// Programs that run commands, for tests that need a process of their own: caller.js <scenario> <JSON input>.
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout as delay } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { captureExec, captureExecSync, captureMain, capturePipeline, startExec, startTerminal } from 'capture-exec';
import { playScenario } from './scenario.js';

const require = createRequire(import.meta.url);

async function run({ sync, call: [command, args], options, outputLength }) {
  const result = await (sync ? captureExecSync : captureExec)(command, args, options);
  const peakMiB = process.resourceUsage().maxRSS / 1024;
  return { ...result, peakMiB, ...(outputLength && { stdout: result.stdout.length }) };
}

const whenReady = (action) => (line) => line === 'ready' && action();

await playScenario({
  run,
  starts: async ({ call, options }) => (await startExec(...call, options)).result,
  async keptByWaits({ options, hasTerminals }) {
    const running = await (hasTerminals ? startTerminal : startExec)('sh', ['-c', 'echo ready; sleep 60'], options);
    const waits = [() => running.waitFor(() => ({})), () => running.waitFor('ready')];
    if (hasTerminals) waits.push(() => running.waitForScreen('ready'));
    const values = await Promise.all(waits.map(async (wait) => new WeakRef(await wait())));
    await delay(1);
    globalThis.gc();
    const kept = values.filter((value) => value.deref()).length;
    await running.stop();
    return { waits: waits.length, kept };
  },
  async keptByLines({ options }) {
    const running = await startExec('sh', ['-c', 'echo one; read line; yes | head -c 100000000'], options);
    const lines = running.lines();
    await lines.next();
    await lines.return();
    running.stdin.end();
    await running.result;
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    return { megabytes: (heapUsed + external) / 1e6, next: await lines.next() };
  },
  async stopsStream({ options, reader, how }) {
    const controller = new AbortController();
    const running = await startExec('yes', { ...options, stdout: 'pipe', signal: controller.signal });
    if (reader === 'pipe') running.stdout.pipe(fs.createWriteStream('/dev/null'));
    await once(running.stdout, 'data');
    const closed = new Promise((resolve) => running.stdout.on('data', () => {}).on('close', resolve));
    await (how === 'abort' ? controller.abort() : running[how === 'dispose' ? Symbol.asyncDispose : how]());
    await closed;
    return running.stdout.errored.name;
  },
  pipeline: ({ stages, options }) => capturePipeline(stages, options),
  rejection: (input) => run(input).catch(({ code, message }) => ({ code, message })),
  exit: (input) => run({ ...input, options: { ...input.options, onLine: whenReady(() => process.exit(3)) } }),
  async crash({ call, options }) {
    await (await startExec(...call, options)).waitFor('ready');
    throw new Error('crashed');
  },
  withHandler(input) {
    process.on('SIGTERM', () => console.log('handled'));
    return run(input);
  },
  async handlesAtTheEnd(input) {
    // An unfinished line is delivered at the end of the run, and this microtask follows that same callback.
    const onLine = () =>
      queueMicrotask(() => {
        process.once('SIGTERM', () => console.log('handled'));
        process.kill(process.pid, 'SIGTERM');
      });
    await run({ ...input, options: { ...input.options, onLine } });
  },
  async killedAtTheEnd(input) {
    // After the last poll of the call, and so too late for Node to deliver it to a listener of the call's.
    const onLine = () => setImmediate(() => process.kill(process.pid, 'SIGTERM'));
    await run({ ...input, options: { ...input.options, onLine } });
    await delay(1000);
  },
  withSignalExit(input) {
    require('signal-exit').onExit(() => void fs.writeSync(1, 'signal-exit ran\n'));
    return run(input);
  },
  withHandlingHook(input) {
    require('signal-exit').onExit(() => true);
    return run(input).then(({ failure }) => delay(100, failure.kind));
  },
  twoCopies: ({ call, options }) =>
    Promise.all([captureExec(...call, options), require('capture-exec').captureExec(...call, options)]),
  async forever(input) {
    await run(input);
    console.log('ready');
    for (const deadline = Date.now() + 20_000; Date.now() < deadline; ) await run(input);
  },
  /** Gets SIGTERM during synchronous work that begins with the call. */
  async killedWhileBusy({ call, options, readyFile }) {
    const running = captureExec(...call, options);
    while (!fs.existsSync(readyFile));
    process.kill(process.pid, 'SIGTERM');
    await running;
  },
  async fromRepl(input) {
    globalThis.call = () => run(input);
    const line = () => require('node:vm').runInThisContext('call()', { breakOnSigint: true });
    await (input.overlaps ? Promise.all([line(), line()]) : line());
    await run(input);
    process.kill(process.pid, 'SIGINT');
    await delay(5000);
  },
  async afterWatcherDied(input) {
    const children = () => fs.readFileSync(`/proc/${process.pid}/task/${process.pid}/children`, 'utf8');
    captureExecSync('true', { launcher: input.options.launcher });
    const watcher = Number(children());
    if (input.earlier) await (await startExec(...input.earlier, input.options)).waitFor('ready');
    process.kill(watcher, 'SIGKILL');
    // With no turn of the loop, in which Node could hear of it.
    while (!/\) Z/.test(fs.readFileSync(`/proc/${watcher}/stat`, 'utf8')));
    await run(input);
  },
  async inRenamedFolder(input) {
    process.chdir(input.folder);
    fs.renameSync(process.cwd(), `${input.folder}-renamed`);
    return run(input);
  },
  async rawThenKilled(input) {
    process.stdin.setRawMode(true);
    await run(input);
    process.kill(process.pid, 'SIGTERM');
  },
  async unprivileged(input) {
    // Once before, while the library can still be read.
    await run(input);
    if (process.getuid() === 0) process.setuid(65_534);
    console.log(JSON.stringify((await run(input)).failure));
  },
  async inRemovedFolder({ folder, ...input }) {
    await run(input);
    process.chdir(folder);
    fs.rmdirSync(folder);
    return run(input);
  },
  /** Goes into `folder`, lets a shell line change things, and then makes a call. `after` tells where it is afterwards. */
  async afterMove({ folder, move, call: [command, args], options, form }) {
    process.chdir(folder);
    // Node remembers this answer.
    process.cwd();
    execFileSync('sh', ['-c', move]);
    const main = () => console.log(fs.readFileSync('name', 'utf8').trim());
    const result = await {
      async: () => captureExec(command, args, options),
      sync: () => captureExecSync(command, args, options),
      stage: () => capturePipeline([{ command, args, cwd: options.cwd }], { ...options, cwd: '.' }),
      main: () => captureMain(main, options),
    }[form]();
    return { ...result, after: String(spawnSync('cat', ['name']).stdout) };
  },
  closedStdio(input) {
    for (const fd of [0, 1, 2]) fs.closeSync(fd);
    return run(input);
  },
  afterOwnWrite(input) {
    // This makes Node set its stdout non-blocking.
    process.stdout.write('');
    return run(input);
  },
  async crowd({ options }) {
    const results = await Promise.all(Array.from({ length: 100 }, () => captureExec('echo', ['hi'], options)));
    return { results, next: await captureExec('echo', ['next'], options) };
  },
  async starved(input) {
    // Every number of spare descriptors, so that each step of a start gets to be the one that fails.
    await run(input);
    const hoard = [];
    try {
      for (;;) hoard.push(fs.openSync('/dev/null', 'r'));
    } catch {}
    const results = [];
    for (const fd of hoard) {
      results.push(await run(input));
      fs.closeSync(fd);
    }
    return results;
  },
  async abort({ call, options, ...input }) {
    await run({ ...input, call, options: { ...options, onLine: whenReady(() => process.abort()) } });
  },
  async reportsItsEnd(input) {
    const hasChild = () => fs.readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8') !== '';
    process.on('beforeExit', () =>
      console.log(`beforeExit, with ${hasChild() ? 'the watcher still there' : 'no child'}`),
    );
    await run(input);
  },
  async countsAddons(input) {
    let count = 0;
    process.dlopen = () => {
      count += 1;
    };
    await run(input);
    return count;
  },
  heldUpInOnLine(input) {
    const onLine = (line) => {
      fs.writeSync(1, `${line}\n`);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
    };
    return run({ ...input, options: { ...input.options, onLine } });
  },
  async thenExits(input) {
    await run(input);
    process.exit(0);
  },
  /** Gives the limits of a Windows job that this process made for itself, before and after a command has left a child. */
  async ownJob(input) {
    const koffi = { exports: {} };
    process.dlopen(koffi, require.resolve(`@koromix/koffi-win32-${process.arch}/win32_${process.arch}/koffi.node`));
    const call = (declaration, ...args) => koffi.exports.load('kernel32.dll').func(declaration)(...args);
    const job = call('uintptr_t CreateJobObjectW(void *, void *)', null, null);
    const limits = Buffer.alloc(144);
    // BREAKAWAY_OK, and a limit of 99 processes.
    limits.writeUInt32LE(0x808, 16);
    limits.writeUInt32LE(99, 40);
    call('int SetInformationJobObject(uintptr_t, int, void *, uint32_t)', job, 9, limits, 144);
    call('int AssignProcessToJobObject(uintptr_t, intptr_t)', job, -1);
    const flags = () => {
      call('int QueryInformationJobObject(uintptr_t, int, void *, uint32_t, void *)', job, 9, limits, 144, null);
      return limits.readUInt32LE(16);
    };
    const before = flags();
    await run(input);
    console.log(`flags ${before} ${flags()}`);
  },
  async thenPrints(input) {
    await run(input);
    console.log('went on');
  },
  async afterBackground({ background, ...input }) {
    await run({ ...input, call: background });
    await run(input);
  },
  emits({ handles, ...input }) {
    if (handles) process.on('SIGINT', () => console.log('handled'));
    return run({ ...input, options: { ...input.options, onLine: whenReady(() => process.emit('SIGINT')) } });
  },
  /** An async call that begins inside a blocking one, and a signal long after both. */
  async nestedThenKilled({ options }) {
    let inner;
    captureExecSync('echo', { ...options, onLine: () => (inner = captureExec('true', options)) });
    await inner;
    await captureExec('true', options);
    process.kill(process.pid, 'SIGTERM');
    await delay(10_000);
  },
  async listensInOnLine({ options }) {
    const heard = [];
    const briefly = () => process.once('SIGHUP', briefly).off('SIGHUP', briefly);
    const onLine = () => heard.push(once(process, 'SIGTERM')) && briefly();
    const { success } = captureExecSync('sh', ['-c', 'echo; sleep 0.1'], { ...options, onLine });
    process.kill(process.pid, 'SIGTERM');
    // A signal listener keeps nothing alive.
    const alive = setTimeout(() => {}, 20_000);
    await heard[0];
    clearTimeout(alive);
    return { success };
  },
  async manyTimeouts({ count, options }) {
    const results = await Promise.all(Array.from({ length: count }, () => captureExec('sleep', ['60'], options)));
    return results.map(({ failure }) => failure?.kind);
  },
  async pipeSizes({ count, options }) {
    const running = await Promise.all(Array.from({ length: count }, () => startExec('sleep', ['60'], options)));
    const fcntl = require('koffi').load(null).func('int fcntl(int, int, int)');
    const sizes = fs.readdirSync('/proc/self/fd').map((fd) => fcntl(Number(fd), 1032, 0));
    await Promise.all(running.map((each) => each.stop()));
    return sizes.filter((size) => size > 65_536);
  },
  async chatty({ bytes, options }) {
    const before = process.memoryUsage.rss();
    const line = `yes 'a line of a server é' | head -c ${bytes}; echo; echo done; exec sleep 60`;
    const running = await startExec('sh', ['-c', line], options);
    await running.waitFor(/done\n/);
    const grownBy = process.resourceUsage().maxRSS * 1024 - before;
    // Exits without asking for the result.
    fs.writeFileSync(process.env.REPORT, JSON.stringify({ grownBy }));
    process.exit();
  },
  /** Says whether the descriptors that were opened after a worker's call survive the worker's end. */
  async fifoInWorker({ fifo, options }) {
    const code = `require('capture-exec').captureExec('cat', ${JSON.stringify({ ...options, inputFile: fifo })})
      .then(({ stdout }) => { require('worker_threads').parentPort.postMessage(stdout); setInterval(() => {}, 1000); })`;
    const worker = new Worker(code, { eval: true });
    const [[stdout]] = await Promise.all([once(worker, 'message'), fs.promises.writeFile(fifo, 'through')]);
    const later = Array.from({ length: 30 }, () => fs.openSync('/dev/null', 'r'));
    await worker.terminate();
    return { stdout, open: later.filter((fd) => fs.existsSync(`/proc/self/fd/${fd}`)).length };
  },
  /** Terminates the worker when stdin gives anything, and stays until its end. */
  async terminatesWorker(input) {
    const worker = new Worker(new URL(import.meta.url), { argv: ['run', JSON.stringify(input)] });
    await once(process.stdin, 'data');
    await Promise.all([worker.terminate(), once(process.stdin, 'end')]);
  },
  /** Counts this process's terminals while a worker's command has them, and after that worker has been terminated. */
  async terminalsOfWorker({ options }) {
    const isTerminal = (fd) =>
      fs.existsSync(`/proc/self/fd/${fd}`) && /ptmx$/.test(fs.readlinkSync(`/proc/self/fd/${fd}`));
    const count = () => fs.readdirSync('/proc/self/fd').filter(isTerminal).length;
    const code = `require('capture-exec').startTerminal('cat', ${JSON.stringify(options)})
      .then(() => require('worker_threads').parentPort.postMessage('started'))`;
    const worker = new Worker(code, { eval: true });
    await once(worker, 'message');
    const during = count();
    await worker.terminate();
    return [during, count()];
  },
  /** Says how much more was alive at most, garbage aside, than at the start. */
  async floodedTerminal({ bytes }) {
    const alive = [];
    let seen = 0;
    const onText = ({ length }) => {
      seen += length;
      if (seen < (alive.length * bytes) / 10) return;
      globalThis.gc();
      alive.push(process.memoryUsage().heapUsed + process.memoryUsage().external);
    };
    const line = `yes ${'wide-'.repeat(15)} | head -c ${bytes}; echo done`;
    const app = await startTerminal('sh', ['-c', line], { stdout: 'discard', onText });
    await app.result;
    return { screen: await app.screen(), grownBy: Math.max(...alive) - alive[0] };
  },
  async teesInWorker({ options }) {
    const running = await startExec('sh', ['-c', 'echo main; read line'], { ...options, stdin: 'pipe' });
    await running.waitFor('main');
    const argv = ['run', JSON.stringify({ call: ['echo', ['worker']], options })];
    await once(new Worker(new URL(import.meta.url), { argv }), 'exit');
    await running.stop();
  },
  async inWorker({ terminate, ...input }) {
    const worker = new Worker(new URL(import.meta.url), { argv: ['run', JSON.stringify(input)], stdout: terminate });
    if (terminate) {
      const [line] = await once(worker.stdout, 'data');
      await worker.terminate();
      process.kill(Number(/\d+/.exec(line)), 'SIGKILL');
    } else {
      await once(worker, 'exit');
    }
  },
});
