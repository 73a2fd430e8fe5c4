// Programs that run commands, for tests that need a process of their own: caller.js <scenario> <JSON input>.
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { captureExec, captureExecSync, capturePipeline, startExec } from 'capture-exec';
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
  withSignalExit(input) {
    require('signal-exit').onExit(() => void fs.writeSync(1, 'signal-exit ran\n'));
    return run(input);
  },
  twoCopies: ({ call, options }) =>
    Promise.all([captureExec(...call, options), require('capture-exec').captureExec(...call, options)]),
  async forever(input) {
    await run(input);
    console.log('ready');
    for (const deadline = Date.now() + 20_000; Date.now() < deadline; ) await run(input);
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
