// A program made from a list of steps. `random-programs.js real <steps>` is one as a process, and
// `random-programs.js hosted <list of those>` runs each twice through captureMain, and prints how it ended.
import crypto from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import zlib from 'node:zlib';
import sharedWork from './runners/shared-work.cjs';

const OWN_FILE = new URL(import.meta.url);

/** Each waits for something, and then goes on. */
const WAITS = {
  timer: (next) => setTimeout(next, 2),
  immediate: (next) => setImmediate(next),
  tick: (next) => process.nextTick(next),
  promise: (next) => Promise.resolve().then(next),
  readFile: (next) => fs.readFile(OWN_FILE, next),
  readFilePromise: (next) => fs.promises.readFile(OWN_FILE).then(next),
  readStream: (next) => fs.createReadStream(OWN_FILE).resume().on('close', next),
  gzip: (next) => Readable.from(['text']).pipe(zlib.createGzip()).resume().on('end', next),
  random: (next) => crypto.randomBytes(8, next),
  fetch: (next) =>
    fetch(loopback.url)
      .then((response) => response.text())
      .then(() => process.nextTick(next)),
  get: (next) => http.get(loopback.url, { agent: sharedWork.agent }, (response) => response.resume().on('end', next)),
  microtask: (next) => queueMicrotask(next),
  stdin: (next) => (process.stdin.readableEnded ? next() : process.stdin.on('end', next).resume()),
  beforeExit: (next) => process.once('beforeExit', next),
  ...sharedWork.FAILING,
};

const ACTS = {
  print: (at) => process.stdout.write(`step ${at}\n`),
  exitCode: (at) => (process.exitCode = 30 + at),
  exit: (at) => process.exit(50 + at),
  throw(at) {
    throw new Error(`thrown at ${at}`);
  },
  onExit: (at) => process.on('exit', (code) => console.log(`listener ${at} saw ${code}`)),
  onError: () => process.on('uncaughtException', ({ message }) => console.log(`handled ${message}`)),
  onSignal: () => process.on('SIGTERM', () => process.exit(0)),
  onResize: () => process.stdout.on('resize', () => {}),
  removeListeners: () => process.removeAllListeners('SIGHUP'),
  patchWrite() {
    const { write } = process.stdout;
    process.stdout.write = (text) => write.call(process.stdout, `> ${text}`);
  },
  umask: (at) => console.log(process.umask(at)),
  title: (at) => (process.title = `step ${at}`),
  setColumns: () => (process.stdout.columns = 7),
};

/** The pooled requests are in it more often, as they go wrong only after one another. */
export const STEPS = [...Object.keys(WAITS), ...Object.keys(ACTS), 'fetch', 'fetch', 'get', 'get'];

function run(steps, at = 0) {
  if (at === steps.length) process.stdout.write('done\n');
  else if (steps[at] in WAITS) WAITS[steps[at]](() => run(steps, at + 1));
  else {
    ACTS[steps[at]](at);
    run(steps, at + 1);
  }
}

/** AsyncLocalStorage leaves its key, with no value, on whatever object Node was calling back for. That may be `process`. */
const keysOf = (emitter) =>
  Reflect.ownKeys(emitter).filter((key) => key.description !== 'kResourceStore' || emitter[key] !== undefined);

function hostState() {
  const emitters = [process, process.stdout, process.stderr, process.stdin];
  return JSON.stringify([
    emitters.map((emitter) =>
      emitter
        .eventNames()
        .map((event) => `${String(event)} ${emitter.listenerCount(event)}`)
        .sort(),
    ),
    emitters.map((emitter) => keysOf(emitter).map(String).sort()),
    [process.exitCode, process.stdout.columns, String(process.stdout.write), process.argv],
    [process.umask(), process.title, String(queueMicrotask), String(Socket.prototype.ref)],
  ]);
}

const [mode, json] = process.argv.slice(2);
// In the same process, as a test's own server is.
const loopback = ['real', 'hosted'].includes(mode) && (await sharedWork.serve());
if (mode === 'real') run(JSON.parse(json));
if (mode === 'hosted') {
  const { captureMain } = await import('capture-exec');
  process.on('SIGHUP', () => {});
  const before = hostState();
  const programs = JSON.parse(json);
  const endings = programs.map(() => []);
  const runTwice = async (index) => {
    for (let call = 0; call < 2; call += 1) {
      const { stdout, exitCode, warnings } = await captureMain(() => run(programs[index]), { input: 'input' });
      endings[index].push({ stdout, exitCode, warnings, isHostAsItWas: hostState() === before });
    }
  };
  // While fetch has a connection, it has a timer, and the host stays guarded against that. So those programs go last.
  const fetching = [...programs.keys()].filter((index) => programs[index].includes('fetch'));
  for (const index of programs.keys()) if (!fetching.includes(index)) await runTwice(index);
  for (const index of fetching) await runTwice(index);
  loopback.server.closeAllConnections();
  for (let looks = 0; looks < 200 && hostState() !== before; looks += 1) await delay(50);
  for (const ending of fetching.flatMap((index) => endings[index])) ending.isHostAsItWas = hostState() === before;
  console.log(JSON.stringify(endings));
}
