import type { Options } from 'execa';
import { sleep } from '../base/clock.js';
import { codedError } from '../base/errors.js';
import { HelperThread } from '../base/helper-thread.js';
import { locatePackage } from '../base/packages.js';
import { type Loop, retry } from '../base/waiting.js';
import { execaOptions } from './execa.js';
import type { Child, Exit, LaunchEvents, LaunchRequest } from './launcher.js';

interface Task {
  execaPath: string | undefined;
  file: string;
  args: string[];
  options: Options;
}

type Started = { pid: number } | { pid?: undefined; message: string; code: string | undefined };

// A bundled execa is out of a thread's reach; child_process is what it would call.
const helper = new HelperThread<Task, Started | Exit>(`
let fail;
process.on('uncaughtException', (error) => fail(error));
function serve({ execaPath, file, args, options }, port) {
  fail = ({ message, code }) => port.postMessage({ message, code });
  let child;
  try {
    child = (execaPath ? require(execaPath).execa : require('node:child_process').spawn)(file, args, options);
  } catch (error) {
    // Out of descriptors, the real cause comes first, as an uncaught 'error' event.
    return setImmediate(fail, error);
  }
  if (child.pid === undefined) return child.then ? child.then(fail) : child.on('error', fail);
  port.postMessage({ pid: child.pid });
  child.on('exit', (exitCode, signal) => port.postMessage({ exitCode, signal }));
}
`);

/**
 * The execa launcher for a blocking call. execaSync would give no pid and no chance to act before the command ends, so
 * no live output, no SIGKILL and no end to the tree. A helper thread starts the command and waits for it in its place.
 */
export function launchWithExecaBlocking(request: LaunchRequest, loop: Loop, events: LaunchEvents): Child {
  const { file, args } = request;
  const job = helper.submit({ execaPath: locatePackage('execa'), file, args, options: execaOptions(request) });
  let started = job.receive() as Started | undefined;
  while (started === undefined) {
    sleep(0.2);
    started = job.receive() as Started | undefined;
  }
  if (started.pid === undefined) {
    job.close();
    throw codedError(started.message, started.code);
  }
  const abandon = (): void => {
    stopWaiting();
    job.close();
  };
  const stopWaiting = retry(loop, () => {
    const exit = job.receive() as Exit | undefined;
    if (exit === undefined) return false;
    abandon();
    events.onExit(exit);
    return true;
  });
  return { pid: started.pid, abandon };
}
