import { captureExec, captureExecSync } from 'capture-exec';

const endings = [];
for (const run of [captureExec, captureExecSync]) {
  for (const launcher of ['auto', 'execa']) {
    const { failure, stdout } = await run('echo', ['hi'], { launcher });
    endings.push(failure?.kind ?? stdout);
  }
}
console.log(JSON.stringify(endings));
