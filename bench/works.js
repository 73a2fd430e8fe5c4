// The workloads. `measure` gets a loaded contender, checks its output, and returns milliseconds or `{ ms, ... }`.
import * as contenders from './contenders.js';

const fs = process.getBuiltinModule('node:fs');

export const MB = 1e6;
export const ECHO_CALLS = 300;
export const TEXT_BYTES = 200 * MB;

function check(isRight) {
  if (!isRight) throw new Error('Wrong output');
}

async function time(work) {
  const began = process.hrtime.bigint();
  await work();
  return Number(process.hrtime.bigint() - began) / 1e6;
}

const echo = async (run) => check((await run('/bin/echo', ['hi'])) === 'hi\n');

async function echoes(run, calls) {
  for (let call = 0; call < calls; call += 1) await echo(run);
}

async function perEcho(run, calls = ECHO_CALLS) {
  await echoes(run, 30);
  return (await time(() => echoes(run, calls))) / calls;
}

const ours = { 'capture-exec': async () => (await import('capture-exec')).captureExec };
const zeros = (size) => ['head', ['-c', String(size), '/dev/zero']];

const oneLine = (size) => async () => {
  const run = await contenders.lines['capture-exec']();
  return () => run(...zeros(size), (line) => check(line.length === size && !line.includes('x')));
};

/** The CPU time of the whole, starts included, and the longest stall of the loop once all have started. */
async function stopMany(count) {
  const { captureExec } = await import('capture-exec');
  const before = process.cpuUsage();
  const running = Array.from({ length: count }, () => captureExec('sleep', ['12'], { timeout: 3000 }));
  let [last, stallMs] = [performance.now(), 0];
  const ticker = setInterval(() => {
    [last, stallMs] = [performance.now(), Math.max(stallMs, performance.now() - last)];
  }, 1);
  check((await Promise.all(running)).every(({ failure }) => failure?.kind === 'timeout'));
  clearInterval(ticker);
  const { user, system } = process.cpuUsage(before);
  return { ms: (user + system) / 1000, stallMs };
}

function captured(run, length, print) {
  // Node makes these on first use, which for a peer that imports `node:process` is before the clock starts.
  check(process.stdout.writable && process.stderr.writable);
  return time(() => {
    const output = run(print);
    check(output.length === length && output.endsWith('output\n'));
  });
}

/** Targets are `[what, against whom, at most]`; see `judge` in index.js. */
export const works = {
  echo: {
    title: '/bin/echo hi, one after another (a call)',
    contenders: { ...contenders.text, ...contenders.runtimes },
    measure: (run) => perEcho(run),
    floor: true,
    rounds: 15,
    targets: [
      ['ms', 'best peer', 0.65],
      ['ms', 'Bun.spawn', 1.1],
      ['ms', 'C floor', 1.1],
    ],
  },
  heavy: {
    title: 'the same, caller holding 1 GiB of Buffers',
    contenders: contenders.text,
    async measure(run) {
      const held = Array.from({ length: 64 }, () => Buffer.alloc(16 * 1024 * 1024, 1));
      const ms = await perEcho(run, 100);
      check(held.every((buffer) => buffer[0] === 1));
      return ms;
    },
    rounds: 3,
    targets: [['ms', 'best peer', 0.2]],
  },
  sync: {
    title: 'the same, blocking',
    contenders: contenders.sync,
    measure: (run) => perEcho(run),
    targets: [['ms', 'child_process', 0.65]],
  },
  parallel: {
    title: '1,000 commands, 16 at a time',
    contenders: contenders.text,
    measure(run) {
      let left = 1000;
      const worker = async () => {
        while (left-- > 0) await echo(run);
      };
      return time(() => Promise.all(Array.from({ length: 16 }, worker)));
    },
    rounds: 3,
    targets: [['ms', 'best peer', 0.75]],
  },
  startup: {
    title: 'new process: import and first command',
    contenders: contenders.text,
    loadsItself: true,
    measure: (load) => time(async () => echo(await load())),
    rounds: 25,
    targets: [['ms', 'tinyexec', 1.15]],
  },
  portableStartup: {
    title: "the same, launcher: 'execa'",
    contenders: contenders.onExeca,
    loadsItself: true,
    measure: (load) => time(async () => echo(await load())),
    rounds: 15,
    targets: [['ms', 'execa', 0.75]],
  },
  timeouts: {
    title: '600 commands that time out (CPU time; linear is 4 times 150 of them, quadratic 16)',
    contenders: { 'capture-exec': async () => 600, '150 of them': async () => 150 },
    measure: stopMany,
    rounds: 3,
    targets: [
      ['ms', 3000, 1],
      ['ms', '150 of them', 6],
      ['stallMs', 100, 1],
    ],
  },
  terminal: {
    title: '/bin/echo hi on a terminal (a call)',
    contenders: contenders.terminals,
    measure: (run) => perEcho(async (...call) => (await run(...call)).replace('\r', ''), 100),
    rounds: 25,
    targets: [['ms', 'node-pty', 0.6]],
  },
  terminalBytes: {
    title: '15 MB on a terminal',
    contenders: contenders.terminals,
    // node-pty may lose the end, and is not failed for it here.
    measure: (run, file) =>
      time(async () => check((await run('head', ['-c', String(15 * MB), file])).length > 14 * MB)),
    targets: [['ms', 'node-pty', 0.8]],
  },
  terminalWhole: {
    title: '100 runs of seq 5000 on a terminal, 20 at a time',
    contenders: contenders.terminals,
    async measure(run) {
      const expected = Array.from({ length: 5000 }, (_, index) => `${index + 1}\n`).join('');
      let whole = 0;
      const five = async () => {
        for (let count = 0; count < 5; count += 1)
          if ((await run('seq', ['5000'])).replaceAll('\r', '') === expected) whole += 1;
      };
      return { ms: await time(() => Promise.all(Array.from({ length: 20 }, five))), whole };
    },
    rounds: 3,
    targets: [],
  },
  main: {
    title: 'a commander program (a call)',
    contenders: contenders.programs,
    async measure(run) {
      const greet = async () => check((await run(['greet', 'Ada'])) === 'Hello, Ada\n');
      await greet();
      return (
        (await time(async () => {
          for (let call = 0; call < 30; call += 1) await greet();
        })) / 30
      );
    },
    rounds: 9,
    targets: [['ms', 'starting Node', 1 / 30]],
  },
  bytes: {
    title: '200 MB as bytes',
    contenders: contenders.bytes,
    measure: (run, file) =>
      time(async () => {
        const output = await run('cat', [file]);
        check(output.length === TEXT_BYTES && Buffer.from(output.subarray(-7)).toString() === 'needle\n');
      }),
    targets: [
      ['ms', 'child_process', 0.6],
      ['peakMB', TEXT_BYTES / MB, 1.3],
    ],
  },
  text: {
    title: '200 MB as text, then searched',
    contenders: contenders.text,
    measure: (run, file) =>
      time(async () => check((await run('cat', [file], true)).indexOf('needle') === TEXT_BYTES - 7)),
    targets: [
      ['ms', 'best peer', 0.9],
      ['peakMB', 'best peer', 1],
    ],
  },
  tee: {
    title: "2 GB to a tee file, stdout: 'discard'",
    contenders: ours,
    async measure(run, file) {
      const tee = `${file}.tee`;
      const ms = await time(() => run(...zeros(2000 * MB), { tee, stdout: 'discard' }));
      check(fs.statSync(tee).size === 2000 * MB);
      fs.rmSync(tee);
      return ms;
    },
    rounds: 3,
    targets: [['peakMB', 120, 1]],
  },
  truncate: {
    title: "2 GB, overflow: 'truncate', maxBuffer 1 MB",
    contenders: ours,
    measure: (run) =>
      time(async () =>
        check((await run(...zeros(2000 * MB), { overflow: 'truncate', maxBuffer: MB })).stdout.length === MB),
      ),
    rounds: 3,
    targets: [['peakMB', 120, 1]],
  },
  lines: {
    title: '5 million lines',
    contenders: contenders.lines,
    async measure(run) {
      let [count, characters] = [0, 0];
      const ms = await time(() =>
        run('seq', ['5000000'], (line) => {
          count += 1;
          characters += line.length;
        }),
      );
      check(count === 5_000_000 && characters === 33_888_896);
      return ms;
    },
    rounds: 3,
    targets: [['ms', 'best peer', 1]],
  },
  longLine: {
    title: 'one 100 MB line (linear is 4 times a 25 MB line, quadratic 16)',
    contenders: { 'capture-exec': oneLine(100 * MB), '25 MB line': oneLine(25 * MB) },
    measure: time,
    targets: [['ms', '25 MB line', 6]],
  },
  waitFor: {
    title: 'waitFor after 40 MB (linear is 4 times 10 MB, quadratic 16)',
    contenders: { 'capture-exec': async () => 40 * MB, '10 MB': async () => 10 * MB },
    async measure(size, file) {
      const { startExec } = await import('capture-exec');
      return time(async () => {
        const running = await startExec('sh', ['-c', `head -c ${size} "$0"; echo port 80`, file]);
        check((await running.waitFor(/port (\d+)\n/))[1] === '80');
      });
    },
    targets: [['ms', '10 MB', 6]],
  },
  execa: {
    title: "launcher: 'execa' (a call)",
    contenders: contenders.onExeca,
    measure: (run) => perEcho(run),
    targets: [['ms', 'execa', 1.15]],
  },
  pipeline: {
    title: '1 GB between two stages',
    contenders: contenders.pipelines,
    measure: (run) => time(async () => check(Number(await run([zeros(1000 * MB).flat(), ['wc', '-c']])) === 1000 * MB)),
    targets: [],
  },
  capture: {
    title: 'capture, a million writes',
    contenders: contenders.inProcess,
    measure: (run) =>
      captured(run, 17e6, () => {
        for (let count = 0; count < 1e6; count += 1) process.stdout.write('a line of output\n');
      }),
    rounds: 25,
    targets: [['ms', 'best peer', 1]],
  },
  captureVaried: {
    title: 'the same, each line different',
    contenders: contenders.inProcess,
    measure: (run) =>
      captured(run, 23e6, () => {
        for (let count = 1e6; count < 2e6; count += 1) process.stdout.write(`line ${count} of output\n`);
      }),
    targets: [['ms', 'best peer', 1]],
  },
};
