// npm run bench [-- work ...]. The method is in docs/benchmarks.md.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { TEXT_BYTES, works } from './works.js';

const SAMPLE = fileURLToPath(new URL('sample.js', import.meta.url));
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

// Node would read them at each start, which flatters whatever is compared with starting it.
delete process.env.NODE_EXTRA_CA_CERTS;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-bench-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true }));
const textFile = path.join(folder, 'text');
fs.writeFileSync(textFile, Buffer.alloc(TEXT_BYTES - 7, 'compiling one more of the many source files\n'));
fs.appendFileSync(textFile, 'needle\n');

function sample(work, contender) {
  const began = performance.now();
  const figures = JSON.parse(execFileSync(process.execPath, [SAMPLE, work, contender, textFile]));
  return works[work].isWholeProcess ? { ...figures, ms: performance.now() - began } : figures;
}

/** Takes turns, starting one further on in each round, so that a slow spell of the machine hits everyone. */
function measure(work) {
  const { contenders, rounds = 7 } = works[work];
  const names = Object.keys(contenders);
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

console.log(
  `Node ${process.version}, ${os.type()} ${os.release()}, ${os.availableParallelism()} x ${os.cpus()[0].model}`,
);
for (const work of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(works)) {
  if (!works[work]) throw new Error(`No work "${work}". There are: ${Object.keys(works).join(', ')}`);
  console.log(`\n${works[work].title} [${work}]`);
  const rows = measure(work);
  for (const { name, ms, peakMB, whole, stallMs } of rows) {
    const columns = [
      `${ms.toFixed(ms < 100 ? 2 : 0)} ms`,
      `${peakMB.toFixed(0)} MB`,
      whole === undefined ? '' : `${whole} whole`,
      stallMs === undefined ? '' : `${stallMs.toFixed(0)} ms stall`,
    ];
    console.log(
      `  ${name.padEnd(16)}${columns
        .map((column) => column.padStart(12))
        .join('')
        .trimEnd()}`,
    );
  }
  const [fastest] = rows.slice(1).sort((a, b) => a.ms - b.ms);
  if (fastest) console.log(`  -> ${(rows[0].ms / fastest.ms).toFixed(2)} of ${fastest.name}`);
}
