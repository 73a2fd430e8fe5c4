// The workloads. `measure` gets a loaded contender, checks its output, and returns milliseconds.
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

/** Targets are `[what, against whom, at most]`; see `judge` in index.js. */
export const works = {
  echo: {
    title: '/bin/echo hi, one after another (a call)',
    contenders: contenders.text,
    measure: (run) => perEcho(run),
    floor: true,
    targets: [
      ['ms', 'best peer', 0.65],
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
    targets: [['ms', 'tinyexec', 1.1]],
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
      time(() => {
        const output = run(() => {
          for (let count = 0; count < 1e6; count += 1) process.stdout.write('a line of output\n');
        });
        check(output.length === 17e6 && output.endsWith('output\n'));
      }),
    rounds: 9,
    targets: [['ms', 'best peer', 1]],
  },
};
