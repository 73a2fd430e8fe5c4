import { fillClosedStdio } from '../base/descriptors.js';
import { ignore } from '../base/errors.js';
import type { StreamName } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';
import { BlockingLoop } from '../loop/blocking-loop.js';
import type { CapturePlan } from '../options/plan-capture.js';
import { concealError } from '../output/conceal.js';
import { Output, type OutputResult } from '../output/output.js';
import type { StreamOutput } from '../output/stream-output.js';
import { checkDescriptorLevel, DescriptorLevel } from './descriptor-level.js';
import { joinScope, leaveScope } from './hooks.js';
import { currentScope, type Frame, type Intake, runIn, type Scope } from './scope.js';

/** Text that nobody is waiting for is encoded in batches of this size, which is much faster than write by write. */
const BATCH_CHARS = 8192;

/** One capture, from taking the streams to giving them back. */
export class Session implements Frame {
  readonly parent: Frame | undefined = currentScope()?.context.getStore();
  active = true;
  readonly merges: boolean;
  readonly intakes: Partial<Record<StreamName, Intake>> = {};
  /** Something other than the function went wrong: an overflow, a tee or an `onLine`. */
  fault: { error: unknown } | undefined;
  readonly #scope: Scope;
  /** A synchronous function gives the event loop no turn, so tees are written on the spot. */
  readonly #loop = new BlockingLoop();
  readonly #output: Output;
  readonly #batchFlushers: (() => void)[] = [];
  #descriptors: DescriptorLevel | undefined;
  #onProgress: () => void = ignore;

  constructor(plan: CapturePlan) {
    if (plan.level === 'fd') checkDescriptorLevel();
    if (plan.level === 'fd' || plan.output.stdout.tees.length + plan.output.stderr.tees.length > 0) fillClosedStdio();
    this.merges = plan.output.stderr.mode === 'merged';
    const onThrow = (error: unknown): void => {
      this.fault ??= { error };
    };
    this.#output = new Output(plan.output, this.#loop, {
      onThrow,
      onTeeError: (error) => onThrow(concealError(error, plan.output.secrets)),
      onOverflow: (description) => onThrow(new RangeError(`The captured function ${description}`)),
      onProgress: () => this.#onProgress(),
    });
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
    return runIn(this.#scope, this, fn);
  }

  /** Gives the streams back, and sends the last output on its way. Stopping twice is harmless. */
  stop(): void {
    if (!this.active) return;
    this.active = false;
    for (const flush of this.#batchFlushers) flush();
    this.#descriptors?.close();
    this.#outside(() => this.#output.end());
    leaveScope(this.#scope, this);
  }

  /** Resolves once every tee stream has taken its last write. */
  flushed(): Promise<void> {
    return new Promise((resolve) => {
      this.#onProgress = () => this.#output.flushed && resolve();
      this.#onProgress();
    });
  }

  close(): OutputResult {
    this.#output.close();
    return this.#output.result();
  }

  #open({ level }: CapturePlan): void {
    this.#output.open();
    if (level === 'fd') {
      this.#descriptors = new DescriptorLevel(this.#scope, this, this.#output);
      this.#descriptors.open((stream, bytes, served) => this.#forward(stream, bytes, served));
    }
    this.#output.commit();
    for (const stream of Object.values(this.#output.streams)) this.intakes[stream.name] = this.#intakeFor(stream);
  }

  #intakeFor(stream: StreamOutput): Intake {
    const descriptors = this.#descriptors;
    const forward = (chunk: string | Buffer): void =>
      this.#forward(stream, typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
    if (descriptors) return { write: (chunk) => descriptors.inOrder(() => forward(chunk)) };
    if (stream.isLive) return { write: forward };

    let batch = '';
    const flush = (): void => {
      if (batch !== '') stream.write(Buffer.from(batch));
      batch = '';
    };
    this.#batchFlushers.push(flush);
    return {
      write(chunk: string | Buffer): void {
        if (typeof chunk === 'string') {
          batch += chunk;
          if (batch.length >= BATCH_CHARS) flush();
        } else {
          flush();
          stream.write(chunk);
        }
      },
    };
  }

  #forward(stream: StreamOutput, bytes: Buffer, served?: Sink[]): void {
    this.#outside(() => stream.write(bytes, served));
  }

  /** Pass-through, and whatever a tee or `onLine` prints, belong to the enclosing capture. */
  #outside(deliver: () => void): void {
    this.#scope.context.run(this.parent, deliver);
    this.#loop.run();
  }
}
