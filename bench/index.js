// npm run bench [-- work ...]. The method is in docs/benchmarks.md.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { bun, deno } from '../scripts/tools.js';
import { ECHO_CALLS, TEXT_BYTES, works } from './works.js';

const [US, FLOOR] = ['capture-exec', 'C floor'];
const RUNTIMES = { 'Bun.spawn': () => [bun()], 'Deno.Command': () => [deno(), 'run', '-A'] };
const UNITS = { ms: 'ms', stallMs: 'ms', peakMB: 'MB' };
const FIGURES = { ms: 'time', stallMs: 'longest stall', peakMB: 'memory' };
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

// Node would read them at each start, which flatters whatever is compared with starting it.
delete process.env.NODE_EXTRA_CA_CERTS;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-bench-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true }));
const [textFile, floorProgram] = ['text', 'floor'].map((name) => path.join(folder, name));
fs.writeFileSync(textFile, Buffer.alloc(TEXT_BYTES - 7, 'compiling one more of the many source files\n'));
fs.appendFileSync(textFile, 'needle\n');
const hasFloor = spawnSync('cc', ['-O2', '-o', floorProgram, here('floor.c')]).status === 0;

function sample(work, contender) {
  if (contender === FLOOR) return { ms: Number(execFileSync(floorProgram, [String(ECHO_CALLS)])) };
  const [runtime, ...flags] = RUNTIMES[contender]?.() ?? [process.execPath];
  return JSON.parse(execFileSync(runtime, [...flags, here('sample.js'), work, contender, textFile]));
}

/** Takes turns, starting one further on in each round, so that a slow spell of the machine hits everyone. */
function measure(work) {
  const { contenders, floor, rounds = 7 } = works[work];
  const names = [...Object.keys(contenders), ...(floor && hasFloor ? [FLOOR] : [])];
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round += 1) {
    for (const turn of names.keys()) {
      const name = names[(round + turn) % names.length];
      samples[name].push(sample(work, name));
    }
  }
  return names.map((name) => ({
    name,
    ...Object.fromEntries(
      Object.keys(samples[name][0]).map((figure) => [figure, median(samples[name].map((each) => each[figure]))]),
    ),
  }));
}

/** `against` is a contender, a fixed amount, or 'best peer', the fastest on Node. */
function judge(rows, [figure, against, limit]) {
  const peers = rows.filter(({ name }) => name !== US && name !== FLOOR && !RUNTIMES[name]).sort((a, b) => a.ms - b.ms);
  const other =
    typeof against === 'number'
      ? { name: `${against} ${UNITS[figure]}`, [figure]: against }
      : against === 'best peer'
        ? peers[0]
        : rows.find(({ name }) => name === against);
  if (other === undefined) return `not measured: ${against} (it needs a C compiler)`;
  const ratio = rows[0][figure] / other[figure];
  return `${FIGURES[figure]} ${ratio.toFixed(ratio < 0.1 ? 3 : 2)} of ${other.name}, target ${Number(limit.toFixed(3))}: ${ratio <= limit ? 'met' : 'MISSED'}`;
}

console.log(
  `Node ${process.version}, ${os.type()} ${os.release()}, ${os.availableParallelism()} x ${os.cpus()[0].model}`,
);
for (const work of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(works)) {
  if (!works[work]) throw new Error(`No work "${work}". There are: ${Object.keys(works).join(', ')}`);
  console.log(`\n${works[work].title} [${work}]`);
  const rows = measure(work);
  for (const { name, ms, peakMB, whole } of rows) {
    const columns = [
      `${ms.toFixed(ms < 100 ? 2 : 0)} ms`,
      `x ${(ms / rows[0].ms).toFixed(2)}`,
      peakMB ? `${peakMB.toFixed(0)} MB` : '',
      whole === undefined ? '' : `${whole} whole`,
    ];
    console.log(`  ${name.padEnd(16)}${columns.map((column) => column.padStart(11)).join('')}`);
  }
  for (const target of works[work].targets) console.log(`  -> ${judge(rows, target)}`);
}
