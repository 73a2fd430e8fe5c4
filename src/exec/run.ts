import { now } from '../base/clock.js';
import { fillClosedStdio } from '../base/descriptors.js';
import { ignore, isUnsupported } from '../base/errors.js';
import type { StreamName } from '../base/vocabulary.js';
import { type Loop, retry } from '../base/waiting.js';
import { chooseLauncher } from '../host/choose-launcher.js';
import type { Child } from '../host/launcher.js';
import { BlockingLoop } from '../loop/blocking-loop.js';
import { Sequence, type Steps } from '../loop/sequence.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { Output } from '../output/output.js';
import { type Cause, ioFailure } from '../result/cause.js';
import type { Outcome } from '../result/outcome.js';
import { explainSetupFailure } from '../result/start-failure.js';
import { beforeCallerEnds, type LastWill } from '../stop/caller-exit.js';
import { endTree, endTreeAfterInterrupt } from '../stop/end-tree.js';
import { ProcessTree } from '../stop/process-tree.js';
import { destroyInput, InputFeeder } from './input.js';
import { abortedBy, watchLimits } from './limits.js';
import { Readers } from './readers.js';
import { Stages } from './stages.js';
import { Wiring } from './wiring.js';

export interface RunEvents {
  onEnd(outcome: Outcome): void;
  onText?(text: string, stream: StreamName): void;
}

/** Once a run has been stopped, how long to wait for an exit status, and then for a slow tee. */
const LAST_CHANCE_MS = 1000;

/** One command or pipeline, from its start to its outcome. Every entry point is a layer over this. */
export class Run {
  readonly stages: Stages;
  /** All stages are running. Known as soon as the constructor returns. */
  started = false;
  readonly #plan: ExecPlan;
  readonly #loop: Loop;
  readonly #sequence: Sequence;
  readonly #output: Output;
  readonly #wiring: Wiring;
  readonly #readers: Readers;
  #feeder: InputFeeder | undefined;
  #cause: Cause | undefined;
  #thrown: Outcome['thrown'];
  /** Why waiting for output should end, even if that is no failure in itself. */
  #interruption: Cause | undefined;
  #tree: 'untouched' | 'ending' | 'gone' = 'untouched';
  readonly #whenTreeGone: (() => void)[] = [];

  constructor(plan: ExecPlan, loop: Loop, events: RunEvents) {
    this.#plan = plan;
    this.#loop = loop;
    this.#sequence = new Sequence(loop);
    this.stages = new Stages(plan, loop, { onExit: this.#sequence.wake, onStartFailure: (cause) => this.#fail(cause) });
    this.#wiring = new Wiring(plan, loop);
    this.#output = new Output(plan.output, loop, {
      onText: events.onText,
      onProgress: () => {
        this.#readers.adjustFlow();
        this.#sequence.wake();
      },
      onTeeError: (error) => {
        this.#cause ??= ioFailure('lost its tee', error);
      },
      onOverflow: (description) => this.#fail({ kind: 'max-buffer', description }),
      onThrow: (error) => {
        this.#thrown ??= { error };
        this.#fail({ kind: 'aborted', description: 'was stopped by an error' });
      },
    });
    this.#readers = new Readers(this.#output);
    this.#sequence.start(this.#steps(events));
  }

  /** Ends the tree, even if the run is over. A command that has already exited by itself does not fail for it. */
  stop(cause: Cause, onGone: () => void): void {
    this.#interrupt(cause);
    if (this.#tree === 'gone') onGone();
    else this.#whenTreeGone.push(onGone);
  }

  *#steps(events: RunEvents): Steps {
    const startedAt = now();
    const will: LastWill = (loop, signal) => this.#endWithCaller(loop, signal);
    const withdrawWill = beforeCallerEnds(will, this.#loop);
    this.#start();
    const idleMs = (): number => this.#readers.idleMs;
    const stopWatching = this.started
      ? watchLimits(this.#plan, this.#loop, idleMs, (cause) => this.#interrupt(cause))
      : ignore;
    this.#feeder?.feed();

    yield* this.#awaitExit();
    this.#feeder?.close();
    yield* this.#drain();
    yield* this.#flush();

    stopWatching();
    this.#release();
    const ending = { cause: this.#cause, thrown: this.#thrown, stages: this.stages.endings };
    const durationMs = now() - startedAt;
    withdrawWill(() => events.onEnd({ ...ending, durationMs, output: this.#output.result() }));
  }

  #start(): void {
    const { signal, launcher: wanted } = this.#plan;
    try {
      fillClosedStdio();
      const launcher = chooseLauncher(wanted, this.#loop);
      if (signal?.aborted) this.#cause = abortedBy(signal);
      else this.#open();
      const children = this.#cause ? undefined : this.stages.launch(launcher, this.#wiring);
      if (children) this.#connect(children);
    } catch (error) {
      if (isUnsupported(error)) this.#thrown = { error };
      this.#fail(explainSetupFailure(error));
    }
    // At once: a tee file that we created is removed again, and by the next turn another call may be writing to it.
    if (!this.started) this.#output.close();
  }

  #open(): void {
    this.#output.open();
    this.#wiring.open(this.#output);
    if (!this.#wiring.needsInputFirst) return;
    const loop = new BlockingLoop();
    this.#feed(undefined, loop)?.feed();
    loop.run();
  }

  #connect(children: Child[]): void {
    this.started = true;
    this.#output.commit();
    this.#readers.connect(this.#wiring, children, {
      onChange: this.#sequence.wake,
      onError: (error) => this.#fail(ioFailure('could not be read from', error)),
    });
    this.#wiring.handOver();
    this.#readers.adjustFlow();
    if (!this.#wiring.needsInputFirst) this.#feeder = this.#feed(children[0], this.#loop);
  }

  #feed(first: Child | undefined, loop: Loop): InputFeeder | undefined {
    const { input } = this.#wiring;
    const inlet = this.#wiring.connectInput(first);
    if (input === undefined || inlet === undefined) return undefined;
    const onFailure = (error: unknown): void => this.#fail(ioFailure('was stopped because its input failed', error));
    return new InputFeeder(input, inlet, loop, onFailure);
  }

  *#awaitExit(): Steps {
    yield* this.#sequence.until(() => (this.#tree === 'untouched' ? this.stages.ended : this.#tree === 'gone'));
    yield* this.#sequence.until(() => this.stages.ended, LAST_CHANCE_MS);
  }

  /** First all that the command itself wrote; then, for a limited time, what its descendants write. */
  *#drain(): Steps {
    const [sequence, readers] = [this.#sequence, this.#readers];
    readers.commandExited();
    yield* sequence.until(() => !readers.owesOutput || this.#interruption !== undefined);
    this.#cause ??= this.stages.fault;
    yield* sequence.until(() => readers.ended || this.#interruption !== undefined, this.#plan.drainTimeout);
    yield* sequence.until(() => this.#tree !== 'ending');
    readers.sweep();
    yield* sequence.until(() => readers.ended, 0);
    readers.close();
  }

  *#flush(): Steps {
    const [sequence, output] = [this.#sequence, this.#output];
    output.end();
    yield* sequence.until(() => output.flushed || this.#interruption !== undefined);
    yield* sequence.until(() => output.flushed, LAST_CHANCE_MS);
    if (!output.flushed && this.#interruption) this.#fail(this.#interruption);
    yield* sequence.until(() => this.#tree !== 'ending');
  }

  #release(): void {
    this.stages.release();
    this.#wiring.close();
    this.#output.close();
    if (this.#wiring.input !== undefined) destroyInput(this.#wiring.input);
  }

  /** A limit has been reached. If the command has exited by itself, that only cuts the wait for its descendants short. */
  #interrupt(cause: Cause): void {
    if (!this.stages.ended || this.#plan.drainTimeout === Infinity) {
      this.#fail(cause);
      return;
    }
    this.#interruption ??= cause;
    this.#sequence.wake();
    if (cause.kind === 'aborted') this.#endTree();
  }

  /** The first cause wins. */
  #fail(cause: Cause): void {
    this.#cause ??= cause;
    this.#interruption ??= cause;
    this.#sequence.wake();
    this.#endTree();
  }

  #endTree(): void {
    if (this.#tree !== 'untouched' || !(this.started || this.stages.livePids().length > 0)) return;
    this.#tree = 'ending';
    this.stages.stopped = true;
    endTree(this.#findTree(), this.#plan, this.#loop, () => {
      this.#tree = 'gone';
      for (const callback of this.#whenTreeGone.splice(0)) callback();
      this.#sequence.wake();
    });
  }

  /** The caller is about to exit or die: end the tree, and get its last words into the tee. */
  #endWithCaller(loop: Loop, signal: NodeJS.Signals | undefined): void {
    const stopSweeping = retry(loop, () => {
      this.#readers.sweep();
      return false;
    });
    (signal === 'SIGINT' ? endTreeAfterInterrupt : endTree)(this.#findTree(), this.#plan, loop, () => {
      stopSweeping();
      this.#readers.sweep();
      this.#output.end();
    });
  }

  #findTree(): ProcessTree {
    const roots = (): number[] => this.stages.livePids();
    return new ProcessTree({ roots, marker: this.stages.marker, channelFds: this.#wiring.outputFds });
  }
}
