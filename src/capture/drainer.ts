import fs from 'node:fs';
import { closePipe, type Pipe } from '../base/descriptors.js';
import { HelperThread, type Job } from '../base/helper-thread.js';
import { withScratch } from '../channels/source.js';
import { PIPE_CAPACITY_LIMIT } from '../host/host.js';
import { host } from '../host/index.js';

export interface DrainedPipe {
  fd: number;
  /** Descriptors that get the bytes unchanged. The thread writes to them itself, so that they stay live. */
  mirrors: number[];
  /** Whether there are other destinations, which only this thread can serve. */
  forward: boolean;
}

/** `mirrored` are the mirrors that have been given these bytes already. */
export type Deliver = (pipe: number, bytes: Buffer, mirrored: number[]) => void;

interface Task {
  state: Int32Array;
  pipes: DrainedPipe[];
  spill: number | undefined;
}

type Chunk = { pipe: number; mirrored: number[] } & ({ bytes: Uint8Array } | { bytes?: undefined; length: number });

const [LOCK, WANTED, QUEUED] = [0, 1, 2];
const [FREE, HELD, CLOSED] = [0, 1, 2];
const QUEUE_LIMIT = 8 * 1024 * 1024;

const helper = new HelperThread<Task, Chunk>(`
const fs = require('node:fs');
const scratch = Buffer.allocUnsafeSlow(256 * 1024);

function writeFully(fd, bytes, state) {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fs.writeSync(fd, bytes, done);
    } catch (error) {
      if (error.code !== 'EAGAIN') return false;
      Atomics.wait(state, ${LOCK}, ${HELD}, 1);
    }
  }
  return true;
}

function drain(task, pipe, port) {
  const { state, pipes: { [pipe]: { fd, mirrors, forward } } } = task;
  let length = 0;
  try {
    length = fs.readSync(fd, scratch);
  } catch {}
  if (length === 0) return false;
  const bytes = scratch.subarray(0, length);
  const mirrored = mirrors.filter((mirror) => writeFully(mirror, bytes, state));
  // A failed mirror is left to the other thread, which meets the error itself and reports it.
  if (mirrored.length < mirrors.length) task.pipes[pipe] = { fd, mirrors: mirrored, forward: true };
  else if (!forward) return true;
  if (state[${QUEUED}] > ${QUEUE_LIMIT} && task.spill !== undefined) {
    if (writeFully(task.spill, bytes, state)) return port.postMessage({ pipe, mirrored, length }), true;
    task.spill = undefined;
  }
  if (state[${QUEUED}] <= ${QUEUE_LIMIT}) state[${QUEUED}] += length;
  const copy = new Uint8Array(bytes);
  port.postMessage({ pipe, mirrored, bytes: copy }, [copy.buffer]);
  return true;
}

function serve(task, port) {
  const { state, pipes } = task;
  let lastData = Date.now();
  (function tick() {
    const lock = Atomics.load(state, ${WANTED}) ? ${HELD} : Atomics.compareExchange(state, ${LOCK}, ${FREE}, ${HELD});
    if (lock === ${CLOSED}) return;
    if (lock === ${FREE}) {
      for (const pipe of pipes.keys()) if (drain(task, pipe, port)) lastData = Date.now();
      Atomics.store(state, ${LOCK}, ${FREE});
      Atomics.notify(state, ${LOCK});
    }
    const quiet = Date.now() - lastData;
    if (quiet < 1) setImmediate(tick);
    else setTimeout(tick, Math.min(quiet / 4, 10));
  })();
}
`);

/**
 * Keeps a capture's pipes from filling while this thread is busy, or is blocked on a child that writes to them.
 * The two threads take turns under a lock, so the bytes stay in order. A large backlog waits in a temp file.
 */
export class Drainer {
  readonly #pipes: DrainedPipe[];
  readonly #deliver: Deliver;
  readonly #state = new Int32Array(new SharedArrayBuffer(12));
  readonly #spill: Pipe | undefined;
  readonly #job: Job<Chunk>;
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
