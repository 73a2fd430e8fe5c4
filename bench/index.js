// npm run bench [-- work ...]. The method is in docs/benchmarks.md.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { ECHO_CALLS, TEXT_BYTES, works } from './works.js';

const [US, FLOOR] = ['capture-exec', 'C floor'];
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-bench-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true }));
const [textFile, floorProgram] = ['text', 'floor'].map((name) => path.join(folder, name));
fs.writeFileSync(textFile, Buffer.alloc(TEXT_BYTES - 7, 'compiling one more of the many source files\n'));
fs.appendFileSync(textFile, 'needle\n');
const hasFloor = spawnSync('cc', ['-O2', '-o', floorProgram, here('floor.c')]).status === 0;

function sample(work, contender) {
  if (contender === FLOOR) return { ms: Number(execFileSync(floorProgram, [String(ECHO_CALLS)])) };
  return JSON.parse(execFileSync(process.execPath, [here('sample.js'), work, contender, textFile]));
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
    ms: median(samples[name].map(({ ms }) => ms)),
    peakMB: median(samples[name].map(({ peakMB }) => peakMB)),
  }));
}

/** `against` is a contender, a fixed amount, or 'best peer', which is the fastest. */
function judge(rows, [figure, against, limit]) {
  const peers = rows.filter(({ name }) => name !== US && name !== FLOOR).sort((a, b) => a.ms - b.ms);
  const other =
    typeof against === 'number'
      ? { name: `${against} MB`, [figure]: against }
      : against === 'best peer'
        ? peers[0]
        : rows.find(({ name }) => name === against);
  if (other === undefined) return `not measured: ${against} (it needs a C compiler)`;
  const ratio = rows[0][figure] / other[figure];
  const what = figure === 'ms' ? 'time' : 'memory';
  return `${what} ${ratio.toFixed(2)} of ${other.name}, target ${limit}: ${ratio <= limit ? 'met' : 'MISSED'}`;
}

console.log(
  `Node ${process.version}, ${os.type()} ${os.release()}, ${os.availableParallelism()} x ${os.cpus()[0].model}`,
);
for (const work of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(works)) {
  if (!works[work]) throw new Error(`No work "${work}". There are: ${Object.keys(works).join(', ')}`);
  console.log(`\n${works[work].title} [${work}]`);
  const rows = measure(work);
  for (const { name, ms, peakMB } of rows) {
    const columns = [
      `${ms.toFixed(ms < 100 ? 2 : 0)} ms`,
      `x ${(ms / rows[0].ms).toFixed(2)}`,
      peakMB ? `${peakMB.toFixed(0)} MB` : '',
    ];
    console.log(`  ${name.padEnd(16)}${columns.map((column) => column.padStart(11)).join('')}`);
  }
  for (const target of works[work].targets) console.log(`  -> ${judge(rows, target)}`);
}
