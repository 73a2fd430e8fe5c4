// The helper thread that starts a blocking call's command, and waits for it.

import type { ChildProcess } from 'node:child_process';
import type { Options } from 'execa';
import { codeOf, ignore, messageOf } from '../base/errors.js';
import { serveJobs } from '../base/serve-jobs.js';

export interface LaunchTask {
  execaPath: string | undefined;
  file: string;
  args: string[];
  options: Options;
}

export type Started = { pid: number } | { pid?: undefined; message: string; code: string | undefined };

let fail: (error: unknown) => void = ignore;
process.on('uncaughtException', (error) => fail(error));

serveJobs(({ execaPath, file, args, options }: LaunchTask, port) => {
  fail = (error) => port.postMessage({ message: messageOf(error), code: codeOf(error) });
  try {
    // A bundled execa is out of a thread's reach; child_process is what it would call.
    const start = execaPath ? require(execaPath).execa : require('node:child_process').spawn;
    const child: ChildProcess & Partial<Promise<unknown>> = start(file, args, options);
    if (child.pid === undefined) return child.then ? child.then(fail) : child.on('error', fail);
    port.postMessage({ pid: child.pid });
    return child.on('exit', (exitCode, signal) => port.postMessage({ exitCode, signal }));
  } catch (error) {
    // Out of descriptors, the real cause comes first, as an uncaught 'error' event.
    return setImmediate(fail, error);
  }
});
