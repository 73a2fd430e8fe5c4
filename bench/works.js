// The workloads. `measure` gets a loaded contender, checks its output, and returns milliseconds or `{ ms, ... }`.
import * as contenders from './contenders.js';
import { drawing } from './drawing.js';
import { check, MB, time } from './measure.js';

const fs = process.getBuiltinModule('node:fs');

const ECHO_CALLS = 300;
export const TEXT_BYTES = 200 * MB;

const echo = async (run) => check((await run('/bin/echo', ['hi'])) === 'hi\n');

async function echoes(run, calls) {
  for (let call = 0; call < calls; call += 1) await echo(run);
}

async function perEcho(run, calls = ECHO_CALLS) {
  await echoes(run, 30);
  return (await time(() => echoes(run, calls))) / calls;
}

/** The median of calls that are `pauseMs` apart, as in a script that does other work in between. */
async function perSpacedCall(call, pauseMs) {
  const times = [];
  for (let count = 0; count < 7; count += 1) {
    times.push(await time(call));
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
  return times.sort((a, b) => a - b)[3];
}

async function countLines(run, last, characters) {
  const seen = { lines: 0, characters: 0 };
  const ms = await time(() =>
    run('seq', [String(last)], (line) => {
      seen.lines += 1;
      seen.characters += line.length;
    }),
  );
  check(seen.lines === last && seen.characters === characters);
  return ms;
}

/** Sends the text file twice through a command's stdout and the given transforms, and counts what was read. */
async function dump(run, file, ...transforms) {
  const { pipeline } = await import('node:stream/promises');
  let size = 0;
  const ms = await time(async () => {
    const stdout = await run('cat', [file, file]);
    const done = pipeline(stdout, ...transforms, fs.createWriteStream('/dev/null'));
    stdout.on('data', (chunk) => {
      size += chunk.length;
    });
    await done;
  });
  check(size === 2 * TEXT_BYTES);
  return ms;
}

const BINARY_AND_TEXT = {
  'capture-exec': async () => (await import('node:crypto')).randomBytes(100 * MB),
  text: async () => Buffer.alloc(100 * MB, 'compiling one more of the many source files\n'),
};

async function redacted(bytes, file, options) {
  const { captureExec } = await import('capture-exec');
  const secret = 'ghp_a-token-of-some-length';
  fs.writeFileSync(`${file}.input`, Buffer.concat([bytes, Buffer.from(secret)]));
  let result;
  const ms = await time(async () => {
    result = await captureExec('cat', [`${file}.input`], { ...options, redact: secret });
  });
  const output = options.tee ? fs.readFileSync(options.tee) : result.stdout;
  check(output.equals(Buffer.concat([bytes, Buffer.from('***')])));
  if (options.tee) fs.rmSync(options.tee);
  return ms;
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

/** The first contender of each is ours. */
export const works = {
  echo: {
    title: '/bin/echo hi, one after another (a call)',
    contenders: contenders.text,
    measure: (run) => perEcho(run),
    rounds: 15,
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
  },
  sync: {
    title: 'the same, blocking',
    contenders: contenders.sync,
    measure: (run) => perEcho(run),
  },
  worker: {
    title: 'the same, in a worker thread',
    contenders: { 'capture-exec': contenders.text['capture-exec'], child_process: contenders.text.child_process },
    isInWorker: true,
    measure: (run) => perEcho(run),
  },
  workerSleep: {
    title: 'sleep 0.3 in a worker thread (a call)',
    contenders: { 'capture-exec': contenders.text['capture-exec'], child_process: contenders.text.child_process },
    isInWorker: true,
    measure: (run) => perSpacedCall(async () => check((await run('sleep', ['0.3'])) === ''), 0),
    rounds: 3,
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
  },
  spaced: {
    title: 'git --version with cwd and timeout, 300 ms apart (a call)',
    contenders: contenders.withLimits,
    measure: (run) =>
      perSpacedCall(async () => check((await run('git', ['--version'])).startsWith('git version')), 300),
  },
  spacedSync: {
    title: "a blocking call with launcher: 'execa', 400 ms apart (a call)",
    contenders: contenders.syncOnExeca,
    measure: (run) => perSpacedCall(() => echo(run), 400),
    rounds: 5,
  },
  secrets: {
    title: 'a call under withDefaults with 100 secrets',
    contenders: contenders.withSecrets,
    measure: (run) => perEcho(run),
  },
  script: {
    title: 'a whole process that imports the library and runs one command with a timeout',
    contenders: { 'capture-exec': contenders.withLimits['capture-exec'], tinyexec: contenders.tinyexecWithLimits },
    isWholeProcess: true,
    measure: (run) => time(() => echo(run)),
    rounds: 25,
  },
  portableScript: {
    title: "the same without the timeout, launcher: 'execa'",
    contenders: contenders.onExeca,
    isWholeProcess: true,
    measure: (run) => time(() => echo(run)),
    rounds: 15,
  },
  timeouts: {
    title: '600 commands that time out (CPU time), against a quarter as many',
    contenders: { 'capture-exec': async () => 600, '150 of them': async () => 150 },
    measure: stopMany,
    rounds: 3,
  },
  terminal: {
    title: '/bin/echo hi on a terminal (a call)',
    contenders: contenders.terminals,
    measure: (run) => perEcho(async (...call) => (await run(...call)).replace('\r', ''), 100),
    rounds: 25,
  },
  terminalBytes: {
    title: '15 MB on a terminal',
    contenders: contenders.terminals,
    // node-pty may lose the end, and is not failed for it here.
    measure: (run, file) =>
      time(async () => check((await run('head', ['-c', String(15 * MB), file])).length > 14 * MB)),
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
  },
  bytes: {
    title: '200 MB as bytes',
    contenders: contenders.bytes,
    measure: (run, file) =>
      time(async () => {
        const output = await run('cat', [file]);
        check(output.length === TEXT_BYTES && Buffer.from(output.subarray(-7)).toString() === 'needle\n');
      }),
  },
  text: {
    title: '200 MB as text, then searched',
    contenders: contenders.text,
    measure: (run, file) =>
      time(async () => check((await run('cat', [file], true)).indexOf('needle') === TEXT_BYTES - 7)),
  },
  gzip: {
    title: "400 MB through stdout: 'pipe' into gzip",
    contenders: contenders.streams,
    measure: async (run, file) => dump(run, file, (await import('node:zlib')).createGzip()),
  },
  stream: {
    title: 'the same without gzip',
    contenders: contenders.streams,
    measure: dump,
  },
  redactBinary: {
    title: '100 MB of random bytes with redact, into the result, against as much text',
    contenders: BINARY_AND_TEXT,
    measure: (bytes, file) => redacted(bytes, file, { encoding: 'buffer' }),
  },
  redactBinaryTee: {
    title: 'the same into a tee',
    contenders: BINARY_AND_TEXT,
    measure: (bytes, file) => redacted(bytes, file, { stdout: 'discard', tee: `${file}.tee` }),
  },
  ...drawing,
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
  },
  truncate: {
    title: "2 GB, overflow: 'truncate', maxBuffer 1 MB",
    contenders: ours,
    measure: (run) =>
      time(async () =>
        check((await run(...zeros(2000 * MB), { overflow: 'truncate', maxBuffer: MB })).stdout.length === MB),
      ),
    rounds: 3,
  },
  lines: {
    title: '5 million lines',
    contenders: contenders.lines,
    measure: (run) => countLines(run, 5_000_000, 33_888_896),
    rounds: 3,
  },
  lineIterator: {
    title: 'for await over 2 million lines',
    contenders: contenders.lineIterators,
    measure: (run) => countLines(run, 2_000_000, 12_888_896),
  },
  streamLines: {
    title: 'the same by streamLines',
    contenders: contenders.streamedLines,
    measure: (run) => countLines(run, 2_000_000, 12_888_896),
  },
  slowLoop: {
    title: 'a loop over yes for 6 s, which pauses 1 ms at every 1,000th line (see the memory)',
    contenders: contenders.slowLoops,
    async measure(linesOf) {
      const began = performance.now();
      let count = 0;
      for await (const line of linesOf('yes', [], { timeout: 7000 })) {
        check(line === 'y');
        if (++count % 1000 > 0) continue;
        await new Promise((resolve) => setTimeout(resolve, 1));
        if (performance.now() - began > 6000) break;
      }
      return performance.now() - began;
    },
    rounds: 3,
  },
  longLine: {
    title: 'one 100 MB line, against a quarter of it',
    contenders: { 'capture-exec': oneLine(100 * MB), '25 MB line': oneLine(25 * MB) },
    measure: time,
  },
  waitFor: {
    title: 'waitFor after 40 MB of coloured text, against a quarter of it',
    contenders: { 'capture-exec': async () => 40 * MB, '10 MB': async () => 10 * MB },
    async measure(size) {
      const { startExec } = await import('capture-exec');
      return time(async () => {
        const line = `yes "\x1b[32mcompiling\x1b[39m one more file" | head -c ${size}; echo "port \x1b[1m80"`;
        const running = await startExec('sh', ['-c', line]);
        check((await running.waitFor(/port (\d+)\n/))[1] === '80');
      });
    },
  },
  backlog: {
    title: 'a waitFor for each of 40,000 lines that have come, against a quarter as many',
    contenders: { 'capture-exec': async () => 40_000, '10,000': async () => 10_000 },
    async measure(count) {
      const { startExec } = await import('capture-exec');
      const running = await startExec('seq', ['-f', 'request %g served in time', String(count)]);
      await running.result;
      return time(async () => {
        for (let line = 1; line <= count; line += 1)
          check((await running.waitFor(/request (\d+) served/))[1] === String(line));
      });
    },
  },
  execa: {
    title: "launcher: 'execa' (a call)",
    contenders: contenders.onExeca,
    measure: (run) => perEcho(run),
  },
  portable: {
    title: "launcher: 'execa', against child_process (a call)",
    contenders: contenders.portable,
    measure: (run) => perEcho(run),
    rounds: 15,
  },
  pipeline: {
    title: '1 GB between two stages',
    contenders: contenders.pipelines,
    measure: (run) => time(async () => check(Number(await run([zeros(1000 * MB).flat(), ['wc', '-c']])) === 1000 * MB)),
  },
  capture: {
    title: 'capture, a million writes',
    contenders: contenders.inProcess,
    measure: (run) =>
      captured(run, 17e6, () => {
        for (let count = 0; count < 1e6; count += 1) process.stdout.write('a line of output\n');
      }),
    rounds: 25,
  },
  captureVaried: {
    title: 'the same, each line different',
    contenders: contenders.inProcess,
    measure: (run) =>
      captured(run, 23e6, () => {
        for (let count = 1e6; count < 2e6; count += 1) process.stdout.write(`line ${count} of output\n`);
      }),
  },
};
