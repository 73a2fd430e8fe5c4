import type { MessagePort } from 'node:worker_threads';
import { workerThreads } from '../base/node.js';

/** Places in the state that a helper thread shares with its owner. */
export const OPEN_JOBS = 0;
export const TOTAL_JOBS = 1;
export const READY = 2;
export const RETIRED = -1;

const IDLE_CHECK_MS = 100;

/** The helper thread's side of a `HelperThread`. It leaves when idle, and takes its descriptors with it. */
export function serveJobs<Task>(serve: (task: Task, port: MessagePort) => void): void {
  const { parentPort, workerData } = workerThreads;
  const state: Int32Array = workerData;
  parentPort?.on('message', ({ task, port }: { task: Task; port: MessagePort }) => serve(task, port));
  let seen = 0;
  setInterval(() => {
    const total = Atomics.load(state, TOTAL_JOBS);
    if (total === seen && Atomics.compareExchange(state, OPEN_JOBS, 0, RETIRED) === 0) process.exit();
    seen = total;
  }, IDLE_CHECK_MS);
  process.on('exit', () => Atomics.store(state, READY, 0));
  Atomics.store(state, READY, 1);
  Atomics.notify(state, READY);
}
