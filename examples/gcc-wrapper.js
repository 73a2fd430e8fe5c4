// Runs gcc, hides "unused" warnings as they come, and keeps everything in a log.
// Run it with: node examples/gcc-wrapper.js build.log -Wall -Wextra -fsyntax-only examples/files/warns.c
import { captureExec } from 'capture-exec';

const [log, ...args] = process.argv.slice(2);

const result = await captureExec('gcc', ['-fno-diagnostics-show-caret', ...args], {
  merge: true,
  stdout: 'discard',
  stripAnsi: true,
  tee: log,
  onLine: (line) => line.includes('[-Wunused') || console.error(line),
});

if (!result.success) {
  console.error(`${result.failure.message}\nThe whole output is in ${log}`);
  process.exitCode = result.exitCode || 1;
}
