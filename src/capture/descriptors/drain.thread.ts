// The helper thread of a `Drainer`.

import type { MessagePort } from 'node:worker_threads';
import { readAvailable, writeFully } from '../../base/transfer.js';
import { serveJobs } from '../../threads/serve-jobs.js';
import {
  CLOSED,
  type DrainedChunk,
  type DrainedPipe,
  type DrainTask,
  FREE,
  HELD,
  LOCK,
  QUEUED,
  READS,
  WANTED,
} from './drain-protocol.js';

const QUEUE_LIMIT = 8 * 1024 * 1024;
const scratch = Buffer.allocUnsafeSlow(256 * 1024);

serveJobs((task: DrainTask, port) => {
  const { state, pipes } = task;
  let lastData = Date.now();
  const tick = (): void => {
    const lock = Atomics.load(state, WANTED) ? HELD : Atomics.compareExchange(state, LOCK, FREE, HELD);
    if (lock === CLOSED) return;
    if (lock === FREE) {
      for (const pipe of pipes.keys()) if (drain(task, pipe, port)) lastData = Date.now();
      Atomics.store(state, LOCK, FREE);
      Atomics.notify(state, LOCK);
    }
    const quiet = Date.now() - lastData;
    if (quiet < 1) setImmediate(tick);
    else setTimeout(tick, Math.min(quiet / 4, 10));
  };
  tick();
});

/** Says whether the pipe held anything. */
function drain(task: DrainTask, pipe: number, port: MessagePort): boolean {
  const { fd, mirrors, forward } = task.pipes[pipe] as DrainedPipe;
  const length = readAvailable(fd, scratch);
  if (!length) return false;
  Atomics.add(task.state, READS, 1);
  const bytes = scratch.subarray(0, length);
  const mirrored = mirrors.filter((mirror) => writeFully(mirror, bytes) === undefined);
  // A failed mirror is left to the other thread, which meets the error itself and reports it.
  if (mirrored.length < mirrors.length) task.pipes[pipe] = { fd, mirrors: mirrored, forward: true };
  else if (!forward) return true;
  if (spill(task, bytes)) {
    port.postMessage({ pipe, mirrored, length } satisfies DrainedChunk);
  } else {
    const copy = new Uint8Array(bytes);
    port.postMessage({ pipe, mirrored, bytes: copy } satisfies DrainedChunk, [copy.buffer]);
  }
  return true;
}

/** Puts the bytes in the temp file if enough are queued in memory already. */
function spill(task: DrainTask, bytes: Buffer): boolean {
  if (Atomics.load(task.state, QUEUED) <= QUEUE_LIMIT) Atomics.add(task.state, QUEUED, bytes.length);
  else if (task.spill !== undefined && writeFully(task.spill, bytes) === undefined) return true;
  else task.spill = undefined;
  return false;
}
