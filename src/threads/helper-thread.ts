import type { Worker } from 'node:worker_threads';
import { requireSpareDescriptors } from '../base/descriptors.js';
import { codedError, codeOf, explained, ignore } from '../base/errors.js';
import { IdleWatch } from '../base/idle.js';
import { fs, isNode, workerThreads } from '../base/node.js';
import type { Order } from './serve-jobs.js';

export interface ThreadJob<Message> {
  receive(): Message | undefined;
  /** The thread has crashed, so nothing more will come. */
  readonly isLost: boolean;
  close(): void;
}

const START_TIMEOUT_MS = 30_000;

interface Thread {
  worker: Worker;
  isServing: Int32Array;
  idle: IdleWatch;
}

/** A thread that works while this one is blocked. `source` is the text of a module that calls `serveJobs`. */
export class HelperThread<Task, Message> {
  readonly #source: string;
  #thread: Thread | undefined;

  constructor(source: string) {
    this.#source = source;
  }

  submit(task: Task): ThreadJob<Message> {
    if (this.#thread === undefined || hasEnded(this.#thread)) this.#thread = this.#start();
    const thread = this.#thread;
    const { port1, port2 } = new workerThreads.MessageChannel();
    const release = thread.idle.use();
    thread.worker.postMessage({ task, port: port2 } satisfies Order<Task>, [port2]);
    return {
      receive: () => workerThreads.receiveMessageOnPort(port1)?.message,
      get isLost(): boolean {
        return hasEnded(thread);
      },
      close(): void {
        port1.close();
        release();
      },
    };
  }

  #start(): Thread {
    const isServing = new Int32Array(new SharedArrayBuffer(4));
    const worker = startWorker(this.#source, isServing);
    const idle = new IdleWatch(() => {
      if (this.#thread?.worker === worker) this.#thread = undefined;
      // Not `terminate`, which would keep the process alive until the thread has gone.
      worker.postMessage('leave' satisfies Order<Task>);
    });
    return { worker, isServing, idle };
  }
}

function startWorker(source: string, isServing: Int32Array): Worker {
  try {
    requireSpareDescriptors();
    requireCurrentFolder();
    // No flags, so that the caller's preloads and loaders do not run again; no stdio, so that none is piped to ours.
    const options = { eval: true, workerData: isServing, execArgv: [], stdout: true, stderr: true };
    const worker = new workerThreads.Worker(source, { ...options, env: { ...process.env, NODE_OPTIONS: '' } });
    worker.on('error', ignore).unref();
    if (Atomics.wait(isServing, 0, 0, START_TIMEOUT_MS) === 'timed-out') throw codedError('no answer', 'ETIMEDOUT');
    return worker;
  } catch (error) {
    throw explained('cannot start a helper thread', error);
  }
}

/** In a folder that has been removed, Node's worker fails as it starts, and tells of that only by an event. */
function requireCurrentFolder(): void {
  try {
    if (isNode) fs.realpathSync.native('.');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') throw codedError('the current folder has been removed', 'ENOENT');
  }
}

function hasEnded({ isServing }: Thread): boolean {
  return Atomics.load(isServing, 0) === 0;
}
