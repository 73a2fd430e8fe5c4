// Runs gcc with its colours live, keeps a clean log, and counts the warnings.
// Run it with: node examples/gcc-wrapper.js build.log -Wall -Wextra -fsyntax-only examples/files/warns.c
import { captureExec } from 'capture-exec';

const [log, ...args] = process.argv.slice(2);
let warnings = 0;

const result = await captureExec('gcc', args, {
  // With a terminal, gcc would write its colours into a file or a pipe too.
  terminal: process.stdout.isTTY ? 'auto' : false,
  merge: true,
  passThrough: true,
  stdout: 'discard',
  stripAnsi: true,
  stripFrames: true,
  tee: log,
  onLine(line) {
    if (line.includes(': warning: ')) warnings += 1;
  },
});

console.error(result.success ? `${warnings} warnings; see ${log}` : `${result.failure.message}; see ${log}`);
process.exitCode = result.success ? 0 : result.exitCode || 1;
