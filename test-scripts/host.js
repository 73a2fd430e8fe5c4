// Hosts of programs, for tests of captureMain that need a process of their own: host.js <scenario> <JSON input>.
import asyncHooks from 'node:async_hooks';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { exit } from 'node:process';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { captureMain } from 'capture-exec';
import { playScenario } from './scenario.js';

const require = createRequire(import.meta.url);
const twice = async (call) => [await call(), await call()];

const USES_OF_SIGNAL_EXIT = {
  execa: async () => (await import('execa')).execa('true'),
  inquirer: async () => (await import('@inquirer/prompts')).input({ message: 'Name?' }),
};

const PROMPTS = {
  inquirer: USES_OF_SIGNAL_EXIT.inquirer,
  clack: async () => (await import('@clack/prompts')).text({ message: 'Name?' }),
  async readline() {
    const prompt = require('node:readline/promises').createInterface({ input: process.stdin });
    return prompt.question('Name?').finally(() => prompt.close());
  },
};

/** Each gives something that emits `event` when provoked. */
const SHARED = {
  async socket() {
    const net = require('node:net');
    const server = net.createServer((peer) => peer.pipe(peer)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const emitter = net.connect(server.address().port, '127.0.0.1');
    await Promise.all([once(emitter, 'connect'), once(server, 'connection')]);
    return { emitter, event: 'data', provoke: () => emitter.write('a') };
  },
  child() {
    const handle = require('node:child_process').spawn('cat');
    return { handle, emitter: handle.stdout, event: 'data', provoke: () => handle.stdin.write('a') };
  },
  worker() {
    const echoes =
      "const { parentPort } = require('worker_threads'); parentPort.on('message', () => parentPort.postMessage(1))";
    const emitter = new Worker(echoes, { eval: true });
    return { emitter, event: 'message', provoke: () => emitter.postMessage(1) };
  },
};

async function staysForSignal() {
  process.kill(process.pid, 'SIGTERM');
  await delay(10_000);
}

await playScenario({
  async afterSignalExit({ use }) {
    const after = (ending) => captureMain(() => USES_OF_SIGNAL_EXIT[use]().then(ending), { input: 'Ada\r' });
    const results = [await after(() => exit(3)), await after(() => void setTimeout(() => JSON.parse('{'), 1))];
    return results.map(({ exitCode }) => exitCode);
  },
  prompts: ({ name, input, count = 1 }) =>
    twice(() =>
      captureMain(
        async () => {
          for (let asked = 0; asked < count; asked += 1) console.log(`got ${await PROMPTS[name]()}`);
        },
        { input, drainTimeout: 200 },
      ),
    ),
  async ink() {
    const [{ createElement }, { render, Text }] = [await import('react'), await import('ink')];
    return twice(() => captureMain(() => render(createElement(Text, null, 'drawn')), { env: { CI: undefined } }));
  },
  async goesOnByRequests() {
    let isOver = false;
    const main = async () => {
      for (let later = 0; later < 300; later += Number(isOver)) await fs.promises.readFile(new URL(import.meta.url));
      setImmediate(() => process.emit('program ended'));
      process.exit(0);
    };
    await captureMain(main, { timeout: 20 });
    isOver = true;
    await new Promise((resolve) => process.once('program ended', resolve));
    process.exitCode = 5;
  },
  async listens({ isLate }) {
    const listen = () => process.on('SIGTERM', () => process.exit(0));
    const main = () => {
      process.stdout.on('resize', () => {});
      if (isLate) setTimeout(listen, 20);
      else listen();
    };
    for (let call = 0; call < 12; call += 1) console.log((await captureMain(main, { drainTimeout: 0 })).stderr);
    await delay(100);
    await staysForSignal();
  },
  async keepsSignalExit() {
    const { onExit } = require('signal-exit');
    await captureMain(() => void onExit(() => void console.log("the program's hook")));
    onExit(() => void fs.writeSync(1, "the host's hook\n"));
    await staysForSignal();
  },
  async sharesModule() {
    const results = await twice(() => captureMain(() => require('./shared-module.cjs') && process.exit(4)));
    return results.map(({ stdout }) => stdout);
  },
  json5: ({ cwd }) => captureMain(() => require('json5/lib/cli.js'), ['-o', 'out.json', 'in.json5'], { cwd }),
  async readsUnderMockFs() {
    const mock = require('mock-fs');
    mock({ 'in.txt': 'mocked' });
    const result = await captureMain(async () => console.log(await promisify(fs.readFile)('in.txt', 'utf8')));
    mock.restore();
    return { ...result, isHooked: Object.hasOwn(process, 'emit') };
  },
  /** The test's own listener throws, on a handle that a program has held. */
  async throwsAfterHold({ kind, ending }) {
    const { emitter, handle = emitter, event, provoke } = await SHARED[kind]();
    const ENDINGS = {
      exit: () => [handle.ref(), process.exit(0)],
      drainTimeout: () => void handle.ref(),
      later: () => [setTimeout(() => handle.ref(), 20), setInterval(() => {}, 20), process.exit(0)],
    };
    await captureMain(ENDINGS[ending], { drainTimeout: 0 });
    await delay(50);
    await new Promise((resolve) => {
      emitter.on(event, () => {
        resolve();
        throw new Error("the test's assertion");
      });
      provoke();
    });
    setImmediate(() => process.exit(0));
  },
  async awaitsOnProgramsConnection() {
    let made;
    await captureMain(async () => {
      made = await SHARED.socket();
      process.exit(0);
    });
    made.provoke();
    await once(made.emitter, 'data');
    throw new Error("the test's assertion");
  },
  async refusedRequest({ kind, isAtPrompt }) {
    const main = async () => {
      process.once('beforeExit', () => setTimeout(() => console.log('after all'), 1));
      require('./runners/shared-work.cjs').REFUSED[kind](() => console.log('refused'));
      process.exitCode = isAtPrompt ? undefined : 3;
      if (isAtPrompt) await PROMPTS.readline();
    };
    return captureMain(main, { drainTimeout: 100, timeout: 5000 });
  },
  /** Asks a name server that never answers. */
  async asksSilentServer({ drainTimeout }) {
    const server = require('node:dgram').createSocket('udp4').bind(0, '127.0.0.1').unref();
    await once(server, 'listening');
    const resolver = new (require('node:dns').Resolver)({ timeout: 1600, tries: 1 });
    resolver.setServers([`127.0.0.1:${server.address().port}`]);
    return captureMain(() => void resolver.resolve4('example.test', ({ code }) => console.log(code)), { drainTimeout });
  },
  sharesWorker() {
    const answers = "parentPort.on('message', () => setTimeout(() => parentPort.postMessage('answer'), 30))";
    const worker = new Worker(`const { parentPort } = require('worker_threads'); ${answers}`, { eval: true });
    worker.on('message', (answer) => {
      console.log(answer);
      process.exitCode = 3;
      worker.unref();
    });
    worker.unref();
    return twice(() => captureMain(() => worker.ref() || worker.postMessage('question')));
  },
  async sharesConnection() {
    const { programs, serve } = require('./runners/shared-work.cjs');
    const { url: SERVER } = await serve();
    const both = async () => [
      await (await fetch(SERVER)).text(),
      await captureMain(programs['fetch, call 1'], { env: { SERVER } }),
    ];
    return (await twice(both)).flat();
  },
  async exitsWithWork() {
    await captureMain(() => {
      setInterval(() => setTimeout(() => {}, 60_000), 1);
      require('node:net')
        .createServer()
        .listen(0, '127.0.0.1', () => process.exit(1));
    });
    await delay(20);
  },
  /** Counts the lookups of the async context that one `await` of the host's causes, after few calls and after many. */
  async leavesTimers() {
    const timers = [];
    const { getStore } = asyncHooks.AsyncLocalStorage.prototype;
    const lookupsAfter = async (calls) => {
      while (timers.length < calls)
        await captureMain(() => void timers.push(setTimeout(() => {}, 60_000)), { drainTimeout: 0 });
      let lookups = 0;
      asyncHooks.AsyncLocalStorage.prototype.getStore = function () {
        lookups += 1;
        return getStore.call(this);
      };
      await new Promise(setImmediate);
      asyncHooks.AsyncLocalStorage.prototype.getStore = getStore;
      return lookups;
    };
    const counts = [await lookupsAfter(2), await lookupsAfter(200)];
    timers.forEach(clearTimeout);
    return counts;
  },
});
