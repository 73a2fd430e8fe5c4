import type { MessagePort } from 'node:worker_threads';
import { workerThreads } from '../base/node.js';

/** What a helper thread is sent: a task with the port for its answers, or word to leave. */
export type Order<Task> = { task: Task; port: MessagePort } | 'leave';

/** The helper thread's side of a `HelperThread`. Its `workerData` is one shared number: 1 while it is serving. */
export function serveJobs<Task>(serve: (task: Task, port: MessagePort) => void): void {
  const isServing: Int32Array = workerThreads.workerData;
  workerThreads.parentPort?.on('message', (order: Order<Task>) => {
    if (order === 'leave') process.exit();
    else serve(order.task, order.port);
  });
  process.on('exit', () => Atomics.store(isServing, 0, 0));
  Atomics.store(isServing, 0, 1);
  Atomics.notify(isServing, 0);
}
