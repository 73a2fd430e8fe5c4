// Applications that look at what a call has left of them: guest.cjs <scenario> <JSON input>.
// It is CommonJS because an import of Node's modules can build the standard streams by itself.
const { once } = require('node:events');
const fs = require('node:fs');
const { Worker } = require('node:worker_threads');
const library = require('capture-exec');

const countDescriptors = () => fs.readdirSync('/proc/self/fd').length;

function hoardDescriptors() {
  const hoard = [];
  try {
    for (;;) hoard.push(fs.openSync('/dev/null', 'r'));
  } catch {
    return () => hoard.map((fd) => fs.closeSync(fd));
  }
}

const scenarios = {
  async readsStdin({ options }) {
    await library.captureExec('true', options);
    await library.capturePipeline([['echo'], ['cat']], options);
    const flags = [0, 1].map((fd) => /flags:\s*(\d+)/.exec(fs.readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'))[1]);
    fs.writeSync(1, 'ready\n');
    const isBlocking = flags.map((each) => !(Number.parseInt(each, 8) & fs.constants.O_NONBLOCK));
    return { isBlocking, input: fs.readFileSync(0, 'utf8') };
  },
  async keptByFailedStarts({ file, size, options }) {
    const used = async () => {
      await new Promise((resolve) => setTimeout(resolve, 20));
      globalThis.gc();
      return process.memoryUsage().heapUsed + process.memoryUsage().external;
    };
    const fail = async (count) => {
      const args = Array.from({ length: 10 }, (_, index) => Buffer.alloc(size, `${count} ${index}`).toString());
      return (await library.captureExec(file, args, options)).failure.code;
    };
    const code = await fail(0);
    const before = await used();
    for (let count = 1; count <= 10; count += 1) await fail(count);
    return { code, megabytes: ((await used()) - before) / 1e6 };
  },
  async firstCallStarved({ call }) {
    const attempt = () => library[call]('echo', ['hi'], call === 'captureExec' ? { terminal: true } : {});
    const release = hoardDescriptors();
    const first = await attempt().catch((error) => error.result ?? { failure: error });
    release();
    const second = await attempt();
    const native = await library.captureExec('true', { launcher: 'native' });
    return [first.failure.kind, first.failure.code, (await (second.result ?? second)).stdout.trim(), native.success];
  },
  async descriptorsOfWorkers({ options }) {
    const code = `const { capturePipeline } = require('capture-exec');
      const onText = () => require('worker_threads').parentPort.postMessage('ready');
      const input = (async function* () { yield 'a'; await new Promise(() => {}); })();
      capturePipeline([['cat'], ['cat']], { ...${JSON.stringify(options)}, input, onText })`;
    const counts = [];
    for (let round = 0; round < 3; round += 1) {
      const worker = new Worker(code, { eval: true });
      await once(worker, 'message');
      await worker.terminate();
      counts.push(countDescriptors());
    }
    return counts;
  },
  async emptyFifoInWorker({ fifo, options }) {
    const code = `const { parentPort } = require('worker_threads');
      require('capture-exec').captureExec('cat', ${JSON.stringify({ ...options, inputFile: fifo, timeout: 10_000 })})
        .then(({ success }) => parentPort.postMessage(success))`;
    const worker = new Worker(code, { eval: true });
    fs.closeSync(fs.openSync(fifo, 'w'));
    return (await once(worker, 'message'))[0];
  },
  async killsTrappingCommand({ options }) {
    const script = 'trap "exit 130" INT; echo ready; while :; do sleep 0.01; done';
    const running = await library.startExec('sh', ['-c', script], { ...options, stdout: 'pipe' });
    running.stdout.on('data', () => running.kill('SIGINT'));
    await new Promise((resolve) => running.stdout.on('close', resolve));
    return running.stdout.errored.result.exitCode;
  },
};

scenarios[process.argv[2]](JSON.parse(process.argv[3])).then((report) => {
  if (process.env.REPORT) fs.writeFileSync(process.env.REPORT, JSON.stringify(report));
});
