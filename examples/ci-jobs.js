// Runs three jobs at once, with labels and one log. The first failure stops the others, and a summary follows.
// Run it with: node examples/ci-jobs.js ci.log [the C file to check]
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { withDefaults } from 'capture-exec';

const [log = 'ci.log', source = 'warns.c'] = process.argv.slice(2);
rmSync(log, { force: true });
const failFast = new AbortController();

const { captureExec } = withDefaults({
  cwd: fileURLToPath(new URL('files', import.meta.url)),
  merge: true,
  passThrough: true,
  tee: log,
  teeMode: 'append',
  stripAnsi: true,
  timeout: 60_000,
  signal: failFast.signal,
});

const jobs = {
  compile: ['gcc', ['-Wall', '-fsyntax-only', source]],
  todo: ['grep', ['-n', 'FIXME', source], { allowedExitCodes: [1] }],
  slow: ['sh', ['-c', 'echo starting; sleep "$0"; echo finished', process.env.SLOW_SECONDS ?? '1']],
};

const results = await Promise.all(
  Object.entries(jobs).map(async ([label, [command, args, options]]) => {
    const result = await captureExec(command, args, { ...options, label });
    if (!result.success) failFast.abort(`${label} failed`);
    return { label, ...result };
  }),
);

console.log();
for (const { label, failure, durationMs } of results) {
  console.log(`${label.padEnd(8)} ${(failure?.kind ?? 'ok').padEnd(10)} ${Math.round(durationMs)} ms`);
}
process.exitCode = failFast.signal.aborted ? 1 : 0;
