import { fillClosedStdio } from '../base/descriptors.js';
import { ignore } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { isMainThread } from '../base/node.js';
import { writeFully } from '../base/transfer.js';
import { STREAM_FDS, type StreamName } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';
import { BlockingLoop } from '../loop/blocking-loop.js';
import type { CapturePlan } from '../options/plan-capture.js';
import { concealError } from '../output/conceal.js';
import type { OutputFaults } from '../output/events.js';
import { Output, type OutputResult } from '../output/output.js';
import type { StreamOutput } from '../output/stream-output.js';
import { batchFor, type TextBatch } from './batch.js';
import { checkDescriptorLevel, DescriptorLevel } from './descriptors/descriptor-level.js';
import { joinScope, leaveScope } from './hooks.js';
import { relay } from './relay.js';
import { currentScope, type Frame, type Intake, rescueFrames, route, runIn, type Scope } from './scope.js';

/** Arguments that take as much stack as setting up and undoing a capture may. */
const stackProbe = lazy((): undefined[] => new Array(8000));

/** One capture, from taking the streams to giving them back. */
export class Session implements Frame {
  readonly parent: Frame | undefined = currentScope()?.context.getStore();
  active = true;
  readonly merges: boolean;
  readonly intakes: Partial<Record<StreamName, Intake>> = {};
  console?: Console;
  readonly #scope: Scope;
  /** A synchronous function gives the event loop no turn, so tees are written on the spot. */
  readonly #loop = new BlockingLoop();
  readonly #output: Output;
  readonly #batches: TextBatch[] = [];
  #descriptors: DescriptorLevel | undefined;
  #onProgress: () => void = ignore;

  constructor(plan: Pick<CapturePlan, 'output' | 'level'>, faults: OutputFaults) {
    requireStack();
    if (plan.level === 'fd') checkDescriptorLevel();
    if (plan.level === 'fd' || plan.output.stdout.tees.length + plan.output.stderr.tees.length > 0) fillClosedStdio();
    this.merges = plan.output.stderr.mode === 'merged';
    this.#output = new Output(plan.output, this.#loop, { faults, onProgress: () => this.#onProgress() });
    this.#scope = joinScope(this);
    try {
      this.#open(plan);
    } catch (error) {
      this.stop();
      this.close();
      throw concealError(error, plan.output.secrets);
    }
  }

  run<T>(fn: () => T): T {
    // Directly where it can be, to spare the stack.
    return this.#scope.redirection ? runIn(this.#scope, this, fn) : this.#scope.context.run(this, fn);
  }

  /** Completes the output, and drops whatever is written from now on. */
  mute(isCutOff: boolean): void {
    rescueFrames(this.#scope, this);
    for (const batch of this.#batches) batch.flush();
    this.#descriptors?.inOrder(ignore);
    this.#outside(() => this.#output.end(isCutOff));
  }

  /** Resolves once the writes to descriptors that the function began have arrived. */
  settled(): Promise<void> | undefined {
    return this.#descriptors?.settled();
  }

  rescue(): void {
    this.stop(true);
    for (const stream of this.#output.streams) {
      const bytes = stream.unseen();
      const target = route(this.parent, stream.name);
      if (bytes.length === 0) continue;
      if (typeof target !== 'string') target.write(bytes);
      // A stream may queue it, and the process is about to go.
      else if (isMainThread) writeFully(this.#scope.redirection?.originalFd(target) ?? STREAM_FDS[target], bytes);
      else this.#outside(() => process[target].write(bytes));
    }
  }

  /** Gives the streams back, and sends the last output on its way. Stopping twice is harmless. */
  stop(isCutOff = false): void {
    if (!this.active) return;
    this.active = false;
    try {
      for (const batch of this.#batches) batch.flush();
      this.#descriptors?.close();
      this.#outside(() => this.#output.end(isCutOff));
    } finally {
      leaveScope(this.#scope, this);
    }
  }

  /** Resolves once every tee stream has taken its last write. */
  flushed(): Promise<void> {
    return new Promise((resolve) => {
      this.#onProgress = () => {
        if (this.#output.flushed) resolve();
      };
      this.#onProgress();
    });
  }

  close(): OutputResult {
    this.#output.close();
    return this.#output.result();
  }

  #open({ level }: Pick<CapturePlan, 'level'>): void {
    this.#output.open();
    if (level === 'fd') {
      this.#descriptors = new DescriptorLevel(this.#scope, this, this.#output);
      this.#descriptors.open((stream, bytes, served) => this.#forward(stream, bytes, served));
    }
    this.#output.commit();
    for (const stream of this.#output.streams) this.intakes[stream.name] = this.#intakeFor(stream);
  }

  #intakeFor(stream: StreamOutput): Intake {
    const descriptors = this.#descriptors;
    const forward = (chunk: string | Buffer): void =>
      this.#forward(stream, typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
    if (descriptors) return { write: (chunk) => descriptors.inOrder(() => forward(chunk)) };
    if (stream.isLive) return { write: forward };

    const batch = batchFor(stream);
    this.#batches.push(batch);
    return batch;
  }

  #forward(stream: StreamOutput, bytes: Buffer, served?: Sink[]): void {
    relay(bytes, (same) => this.#outside(() => stream.write(same, served)));
  }

  /** Pass-through, and whatever a tee or `onLine` prints, belong to the enclosing capture. */
  #outside(deliver: () => void): void {
    this.#scope.context.run(this.parent, deliver);
    this.#loop.run();
  }
}

/** Overflows the stack now, while nothing has been changed, if it would overflow halfway. */
function requireStack(): void {
  Reflect.apply(ignore, undefined, stackProbe());
}
