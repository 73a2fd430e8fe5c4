// The helper thread that starts a blocking call's command, and waits for it.

import { codeOf, messageOf } from '../../base/errors.js';
import { serveJobs } from '../../threads/serve-jobs.js';
import type { Exit, LaunchRequest } from '../launcher.js';
import { spawnChild } from './spawn.js';

export type Started = { pid: number } | { pid?: undefined; message: string; code: string | undefined };

serveJobs((request: LaunchRequest, port) => {
  const report = (message: Started | Exit): void => port.postMessage(message);
  const fail = (error: unknown): void => report({ message: messageOf(error), code: codeOf(error) });
  try {
    const child = spawnChild(request);
    if (child.pid === undefined) {
      child.once('error', fail);
    } else {
      report({ pid: child.pid });
      child.once('exit', (exitCode, signal) => report({ exitCode, signal }));
    }
  } catch (error) {
    fail(error);
  }
});
