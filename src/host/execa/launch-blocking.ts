import launchThread from 'text:./launch.thread.js';
import { sleep } from '../../base/clock.js';
import { codedError } from '../../base/errors.js';
import { type Loop, retry } from '../../base/waiting.js';
import { HelperThread } from '../../threads/helper-thread.js';
import type { Child, Exit, LaunchEvents, LaunchRequest } from '../launcher.js';
import type { Started } from './launch.thread.js';

const helper = new HelperThread<LaunchRequest, Started | Exit>(launchThread);

/**
 * The execa launcher for a blocking call. execaSync would give no pid and no chance to act before the command ends, so
 * no live output, no SIGKILL and no end to the tree. A helper thread starts the command with child_process and waits for it.
 */
export function launchWithExecaBlocking(request: LaunchRequest, loop: Loop, events: LaunchEvents): Child {
  const job = helper.submit(request);
  let started = job.receive() as Started | undefined;
  while (started === undefined) {
    sleep(0.2);
    started =
      (job.receive() as Started | undefined) ??
      (job.isLost ? { message: 'the helper thread died', code: undefined } : undefined);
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
    const exit = (job.receive() as Exit | undefined) ?? (job.isLost ? { exitCode: null, signal: null } : undefined);
    if (exit === undefined) return false;
    abandon();
    events.onExit(exit);
    return true;
  });
  return { pid: started.pid, abandon };
}
