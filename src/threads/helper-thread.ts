import type { MessagePort } from 'node:worker_threads';
import { requireSpareDescriptors } from '../base/descriptors.js';
import { codedError, explained, ignore } from '../base/errors.js';
import { workerThreads } from '../base/node.js';
import { OPEN_JOBS, READY, RETIRED, TOTAL_JOBS } from './serve-jobs.js';

export interface ThreadJob<Message> {
  receive(): Message | undefined;
  /** The thread has crashed, so nothing more will come. */
  readonly isLost: boolean;
  close(): void;
}

const START_TIMEOUT_MS = 30_000;

/** A thread that works while this one is blocked. `source` is the text of a module that calls `serveJobs`. */
export class HelperThread<Task, Message> {
  readonly #source: string;
  #thread: { state: Int32Array; post(task: Task, port: MessagePort): void } | undefined;

  constructor(source: string) {
    this.#source = source;
  }

  submit(task: Task): ThreadJob<Message> {
    const { MessageChannel, receiveMessageOnPort } = workerThreads;
    if (this.#thread === undefined || !claim(this.#thread.state)) this.#thread = this.#start();
    const { state, post } = this.#thread;
    const { port1, port2 } = new MessageChannel();
    Atomics.add(state, TOTAL_JOBS, 1);
    post(task, port2);
    return {
      receive: () => receiveMessageOnPort(port1)?.message,
      get isLost(): boolean {
        return Atomics.load(state, READY) === 0;
      },
      close(): void {
        port1.close();
        Atomics.sub(state, OPEN_JOBS, 1);
      },
    };
  }

  #start(): { state: Int32Array; post(task: Task, port: MessagePort): void } {
    const { Worker } = workerThreads;
    const state = new Int32Array(new SharedArrayBuffer(12));
    state[OPEN_JOBS] = 1;
    try {
      requireSpareDescriptors();
      // No flags, so that the caller's preloads and loaders do not run again; no stdio, so that none is piped to ours.
      const options = { eval: true, workerData: state, execArgv: [], stdout: true, stderr: true };
      const env = { ...process.env, NODE_OPTIONS: '' };
      const worker = new Worker(this.#source, { ...options, env }).on('error', ignore);
      worker.unref();
      if (Atomics.wait(state, READY, 0, START_TIMEOUT_MS) === 'timed-out') throw codedError('no answer', 'ETIMEDOUT');
      return { state, post: (task, port) => worker.postMessage({ task, port }, [port]) };
    } catch (error) {
      throw explained('cannot start a helper thread', error);
    }
  }
}

function claim(state: Int32Array): boolean {
  const open = Atomics.load(state, OPEN_JOBS);
  return (
    open !== RETIRED &&
    Atomics.load(state, READY) === 1 &&
    Atomics.compareExchange(state, OPEN_JOBS, open, open + 1) === open
  );
}
