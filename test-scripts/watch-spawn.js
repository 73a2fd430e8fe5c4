// Reports what the execa launcher gives to spawn, and what has happened by the time that a slow spawn returns.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { playScenario } from './scenario.js';

await playScenario({
  async watch({ call, marker }) {
    const { spawn } = childProcess;
    let seen;
    childProcess.spawn = (file, args, given) => {
      const child = spawn(file, args, given);
      if (marker) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
      seen = { file, args, given, pid: child.pid, hadRun: marker && fs.existsSync(marker) };
      return child;
    };
    // Only now, since the library takes Node's functions as it loads.
    const { startExec, startTerminal } = await import('capture-exec');
    const result = await (await (marker ? startTerminal : startExec)(...call, { launcher: 'execa' })).result;
    return { seen, result };
  },
});
