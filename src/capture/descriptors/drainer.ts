import drainThread from 'text:./drain.thread.js';
import { closePipe, type Pipe } from '../../base/descriptors.js';
import { fs } from '../../base/node.js';
import { withScratch } from '../../channels/source.js';
import { PIPE_CAPACITY_LIMIT } from '../../host/host.js';
import { host } from '../../host/index.js';
import { HelperThread, type ThreadJob } from '../../threads/helper-thread.js';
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

/** `mirrored` are the mirrors that have been given these bytes already. */
export type Deliver = (pipe: number, bytes: Buffer, mirrored: number[]) => void;

const helper = new HelperThread<DrainTask, DrainedChunk>(drainThread);

/**
 * Keeps a capture's pipes from filling while this thread is busy, or is blocked on a child that writes to them.
 * The two threads take turns under a lock, so the bytes stay in order. A large backlog waits in a temp file.
 */
export class Drainer {
  readonly #pipes: DrainedPipe[];
  readonly #deliver: Deliver;
  readonly #state = new Int32Array(new SharedArrayBuffer(16));
  readonly #spill: Pipe | undefined;
  readonly #job: ThreadJob<DrainedChunk>;
  #isLocked = false;

  constructor(pipes: DrainedPipe[], deliver: Deliver) {
    this.#pipes = pipes;
    this.#deliver = deliver;
    this.#spill = pipes.some(({ forward }) => forward) ? tryOpenTempFile() : undefined;
    try {
      this.#job = helper.submit({ state: this.#state, pipes, spill: this.#spill?.write.fd });
    } catch (error) {
      closePipe(this.#spill ?? {});
      throw error;
    }
  }

  /** Changes whenever output arrives. */
  get reads(): number {
    return Atomics.load(this.#state, READS);
  }

  /** Delivers all that has been written so far, then calls `next` before anything newer can be. */
  catchUp(next?: () => void): void {
    // Already under way further up the stack, in an `onLine` that has caused this write.
    if (this.#isLocked) {
      next?.();
      return;
    }
    this.#lock();
    try {
      this.#deliverAll();
      next?.();
    } finally {
      this.#isLocked = false;
      Atomics.store(this.#state, LOCK, FREE);
    }
  }

  /** Delivers the rest, and says for each pipe whether it has ended. */
  close(): boolean[] {
    if (!this.#isLocked) this.#lock();
    const ended = this.#deliverAll();
    Atomics.store(this.#state, LOCK, CLOSED);
    this.#job.close();
    closePipe(this.#spill ?? {});
    return ended;
  }

  #lock(): void {
    const state = this.#state;
    Atomics.store(state, WANTED, 1);
    while (Atomics.compareExchange(state, LOCK, FREE, HELD) !== FREE) Atomics.wait(state, LOCK, HELD, 10);
    Atomics.store(state, WANTED, 0);
    this.#isLocked = true;
  }

  #deliverAll(): boolean[] {
    return withScratch((scratch) => {
      for (let chunk = this.#job.receive(); chunk; chunk = this.#job.receive()) {
        const bytes = chunk.bytes
          ? Buffer.from(chunk.bytes.buffer)
          : scratch.subarray(0, fs.readSync(this.#spill?.read.fd as number, scratch, 0, chunk.length, null));
        this.#deliver(chunk.pipe, bytes, chunk.mirrored);
      }
      this.#state[QUEUED] = 0;
      return this.#pipes.map((_, pipe) => this.#deliverWaiting(pipe, scratch));
    });
  }

  /** Bounded, so that a background writer cannot keep us here. Returns whether the pipe has ended. */
  #deliverWaiting(pipe: number, scratch: Buffer): boolean {
    for (let total = 0; total <= PIPE_CAPACITY_LIMIT; ) {
      const count = host().readPipe((this.#pipes[pipe] as DrainedPipe).fd, scratch);
      if (!count) return count === 0;
      total += count;
      Atomics.add(this.#state, READS, 1);
      this.#deliver(pipe, scratch.subarray(0, count), []);
    }
    return false;
  }
}

/** Without one, a backlog stays in memory. */
function tryOpenTempFile(): Pipe | undefined {
  try {
    return host().openTempFile();
  } catch {
    return undefined;
  }
}
