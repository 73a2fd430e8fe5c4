// npm run soak [-- seed runs]: mixed runs, 64 at a time, with exits racing timeouts and aborts. Needs Linux.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import {
  capture,
  captureExec,
  captureExecSync,
  captureMain,
  capturePipeline,
  startExec,
  startTerminal,
} from 'capture-exec';

const [SEED = 1, RUNS = 20_000] = process.argv.slice(2).map(Number);
const AT_A_TIME = 64;
const ROUNDS = 10;
const ALLOWED_GROWTH_MB = { heap: 5, resident: 40 };

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-soak-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true }));
process.on('warning', (warning) => assert.fail(warning));

let state = SEED;
function random(below) {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return Math.floor((state / 2 ** 32) * below);
}

const endings = {};
const count = (ending) => {
  endings[ending] = (endings[ending] ?? 0) + 1;
};
const sh = (line, ...args) => ['sh', ['-c', line, ...args]];
const numbers = (last) => Array.from({ length: last }, (_, index) => `${index + 1}\n`).join('');
const isAlive = (pid) => {
  try {
    return !/\) [ZX] /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
};

/** Either may win, but the result must be wholly that of the winner. */
async function race(kind, options, ms) {
  const result = await captureExec(...sh('sleep "$0" & echo $!; wait; echo done', String(ms / 1000)), options);
  count(`race: ${result.failure?.kind ?? 'exit'}`);
  if (result.success) assert.match(result.stdout, /^\d+\ndone\n$/);
  else assert.equal(result.failure.kind, kind);
  assert.match(result.stdout, /^(\d+\n(done\n)?)?$/);
  assert.deepEqual(result.warnings, []);
  if (result.stdout) assert.ok(!isAlive(Number.parseInt(result.stdout, 10)));
}

/** Each takes all that is random from its arguments, so that a seed gives the same runs in any interleaving. */
const kinds = {
  async exitCode(options, n, id) {
    const result = await captureExec(...sh('echo "$0"; echo e >&2; exit "$1"', id, String(n % 4)), options);
    assert.deepEqual(
      [result.stdout, result.stderr, result.exitCode, result.success],
      [`${id}\n`, 'e\n', n % 4, n % 4 === 0],
    );
  },
  async tee(options, n, id) {
    const tee = path.join(folder, id);
    const result = await captureExec('seq', [String(n * 20)], { ...options, tee, channel: n % 2 ? 'pipe' : 'file' });
    assert.ok(result.stdout === numbers(n * 20) && fs.readFileSync(tee, 'utf8') === result.stdout);
    fs.rmSync(tee);
  },
  async input(options, n, id) {
    const input = id.repeat(n * 30);
    assert.ok((await captureExec('cat', { ...options, input })).stdout === input);
  },
  timeout: (options, n) => race('timeout', { ...options, timeout: 1 + (n % 150) }, n / 5),
  abort: (options, n) => race('aborted', { ...options, signal: AbortSignal.timeout(n % 150) }, n / 5),
  async overflow(options, n) {
    const result = await captureExec('yes', { ...options, maxBuffer: 2 * n });
    assert.deepEqual([result.stdout, result.failure.kind], ['y\n'.repeat(n), 'max-buffer']);
  },
  async notStarted(options) {
    assert.equal((await captureExec('no-such-command', options)).failure.code, 'ENOENT');
  },
  async background(options) {
    const result = await captureExec(...sh('sleep 600 & echo $!'), { ...options, drainTimeout: 5 });
    assert.deepEqual([result.success, result.warnings.length], [true, 2]);
    process.kill(Number(result.stdout), 'SIGKILL');
  },
  async pipeline(options, n) {
    const result = await capturePipeline([['yes'], ['head', `-${n}`]], options);
    assert.deepEqual([result.stdout, result.success], ['y\n'.repeat(n), true]);
  },
  async live(options, _n, id) {
    const running = await startExec('cat', { ...options, stdin: 'pipe' });
    running.stdin.write(id);
    await running.waitFor(id);
    assert.equal((await running.stop()).signal, 'SIGTERM');
  },
  async captured(options, _n, id) {
    assert.equal((await capture(() => captureExec('echo', [id], { ...options, passThrough: true }))).stdout, `${id}\n`);
  },
  async terminal(options, n) {
    const result = await captureExec('seq', [String(n * 5)], { ...options, terminal: true });
    assert.ok(result.stdout === numbers(n * 5));
  },
  async interactive(options, _n, id) {
    const running = await startTerminal('head', ['-1'], options);
    await running.type(`${id}\n`);
    assert.deepEqual([(await running.result).success, await running.screen()], [true, `${id}\n${id}`]);
  },
  async main(_options, n, id) {
    const program = async ([word]) => {
      console.log(word, String(await process.stdin.toArray()));
      process.exit(n % 4);
    };
    const { stdout, exitCode } = await captureMain(program, [id], { input: id });
    assert.deepEqual([stdout, exitCode], [`${id} ${id}\n`, n % 4]);
  },
  blocking: (options, _n, id) => assert.equal(captureExecSync('echo', [id], options).stdout, `${id}\n`),
};

async function runRound(round) {
  const names = Object.keys(kinds);
  const queue = Array.from({ length: RUNS / ROUNDS }, (_, index) => {
    const [kind, launcher, n] = [names[random(names.length)], random(4) === 0 ? 'execa' : 'native', 1 + random(1000)];
    return { kind, launcher, n, id: `run-${round}-${index}` };
  });
  const worker = async () => {
    for (let job = queue.pop(); job; job = queue.pop()) {
      try {
        await kinds[job.kind]({ launcher: job.launcher }, job.n, job.id);
      } catch (cause) {
        throw new Error(`Seed ${SEED}: ${JSON.stringify(job)}`, { cause });
      }
    }
  };
  await Promise.all(Array.from({ length: AT_A_TIME }, worker));
}

async function measure() {
  // Time for the helper thread and the watcher to leave.
  await delay(3500);
  globalThis.gc();
  const { heapUsed, rss } = process.memoryUsage();
  const children = fs.readdirSync('/proc').filter((pid) => {
    try {
      return fs.readFileSync(`/proc/${pid}/status`, 'utf8').includes(`\nPPid:\t${process.pid}\n`) && Number(pid);
    } catch {
      return false;
    }
  });
  const descriptors = fs.readdirSync('/proc/self/fd').length;
  return { descriptors, children: children.length, heap: Math.round(heapUsed / 1e6), resident: Math.round(rss / 1e6) };
}

console.log(`Seed ${SEED}, ${RUNS} runs; memory in MB`);
const measures = [];
for (let round = 0; round < ROUNDS; round += 1) {
  await runRound(round);
  measures.push(await measure());
  console.log(`${((round + 1) * RUNS) / ROUNDS}`.padStart(6), measures.at(-1));
}
console.log(endings);

// The first rounds load code and let the heap find its size.
const [settled, last] = [measures[2], measures.at(-1)];
for (const { descriptors, children } of measures) assert.deepEqual([descriptors, children], [settled.descriptors, 0]);
for (const [name, allowed] of Object.entries(ALLOWED_GROWTH_MB))
  assert.ok(last[name] - settled[name] <= allowed, `${name} grew`);
assert.equal(Object.keys(endings).length, 3, 'each side must have won some races');
console.log('Every result was right, and descriptors and memory stayed flat');
