// Sends 3 MB to a slow reader by each way that we write, and prints the ways whose checksum was wrong.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { captureExec, captureExecSync, startExec } from 'capture-exec';

const input = Buffer.from(
  Array.from({ length: 430_000 }, (_, index) => index)
    .join('\n')
    .padEnd(3e6),
);
const sh = (line, ...args) => ['sh', ['-c', line, 'sh', ...args]];
const SLOWLY = 'sleep 0.2; dd bs=3001 2>/dev/null | sha256sum';
const FORMS = { async: captureExec, blocking: captureExecSync };

const [form, way, ...runtime] = process.argv.slice(2);
if (form in FORMS) {
  // This makes the descriptor non-blocking, where the runtime does so.
  process.stdout.write('');
  await FORMS[form]('cat', {
    input,
    ...{ passThrough: { passThrough: true }, descriptor: { tee: 1 }, path: { tee: '/dev/stdout' } }[way],
  });
} else {
  const again = [process.execPath, ...runtime, fileURLToPath(import.meta.url)];
  const sums = {};
  for (const [name, run] of Object.entries(FORMS)) {
    sums[`${name} input`] = await run(...sh(SLOWLY), { input });
    for (const each of ['passThrough', 'descriptor', 'path'])
      sums[`${name} ${each}`] = await captureExec(...sh(`"$@" | { ${SLOWLY}; }`, ...again, name, each));
  }
  const running = await startExec(...sh(SLOWLY), { stdin: 'pipe' });
  running.stdin.end(input);
  sums.stdin = await running.result;
  fs.writeFileSync('sent', input);
  const cli = [...again.slice(0, -1), 'node_modules/capture-exec/dist/cli.js', '--quiet', '--allow=1', 'cat', 'sent'];
  sums.cli = await captureExec(...sh(`"$@" | { ${SLOWLY}; }`, ...cli));
  const expected = `${createHash('sha256').update(input).digest('hex')}  -\n`;
  const wrong = Object.keys(sums).filter((name) => sums[name].stdout !== expected);
  console.log(`${Object.keys(sums).length} ways, wrong: ${wrong.join(', ') || 'none'}`);
}
