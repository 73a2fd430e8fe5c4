// An application that meets its fate while some work is under way: index.js <JSON input>.
// Without a `launcher` it uses child_process. It says "ready" on descriptor 3, and as it exits, the flags of 0 to 2.
import { worksByChildProcess, worksByLibrary } from './works.js';

// An import of either would build the standard streams.
const fs = process.getBuiltinModule('node:fs');
const { isMainThread, parentPort, Worker } = process.getBuiltinModule('node:worker_threads');

const { launcher, work, fate, isBrief, delayMs } = JSON.parse(process.argv[2]);
const later = (action) => setTimeout(action, delayMs);
const say = (fd, text) => fs.writeSync(fd, `${text}\n`);

function begin(isOnce) {
  const run = (launcher ? worksByLibrary(launcher) : worksByChildProcess())[work];
  const again = () => run(isBrief).then(() => isOnce || setImmediate(again));
  again();
}

function during(action) {
  later(action);
  begin(false);
}

/** A blocking call that does not end can say that it is ready only beforehand. A brief one first binds the addon. */
async function untilEnded(sayReady) {
  if (launcher) await worksByLibrary(launcher)[work](true);
  sayReady();
  begin(false);
}

function fail() {
  throw new Error('its own error');
}

/** In steps: from Node 22 on, a worker that runs out of memory in a tight loop may spin for ever. */
function hoard(kept = []) {
  for (let count = 0; count < 200; count += 1) kept.push(new Array(1000).fill(0));
  setImmediate(hoard, kept);
}

const FATES = {
  returns: () => begin(true),
  exits: () => during(() => process.exit(3)),
  throws: () => during(fail),
  rejects: () => during(async () => fail()),
  'gets SIGTERM': () => untilEnded(() => say(3, 'ready')),
  'calls from exit': () => process.on('exit', () => beginAndLinger()),
  'calls from beforeExit': () => process.once('beforeExit', () => begin(true)),
  'is terminated': () => untilEnded(() => parentPort.postMessage('ready')),
  'runs out of memory': () => during(hoard),
};

/** So that the command can print before the process is gone. */
function beginAndLinger() {
  begin(true);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delayMs);
}

function startWorker() {
  const worker = new Worker(new URL(import.meta.url), {
    argv: process.argv.slice(2),
    resourceLimits: fate.endsWith('memory') ? { maxOldGenerationSizeMb: 48 } : {},
  });
  worker.on('message', () => later(() => worker.terminate()));
  worker.on('error', (error) => say(2, error.code ?? error.message));
  worker.on('exit', (code) => say(2, `the worker ended with ${code}`));
}

if (isMainThread && fate.startsWith('worker ')) startWorker();
else FATES[fate.replace('worker ', '')]();

if (isMainThread) {
  const flagsOf = (fd) => /flags:\s*(\d+)/.exec(fs.readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'))[1];
  process.on('exit', () => say(3, `flags ${[0, 1, 2].map(flagsOf).join(' ')}`));
}
