import { now } from '../base/clock.js';
import { fillClosedStdio } from '../base/descriptors.js';
import { ignore, isUnsupported } from '../base/errors.js';
import type { StreamName } from '../base/vocabulary.js';
import { type Loop, retry } from '../base/waiting.js';
import { chooseLauncher } from '../host/choose-launcher.js';
import type { PseudoTerminal } from '../host/host.js';
import type { Child } from '../host/launcher.js';
import { BlockingLoop } from '../loop/blocking-loop.js';
import { Sequence, type Steps } from '../loop/sequence.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { concealError } from '../output/conceal.js';
import type { OutputEvents } from '../output/events.js';
import { Output } from '../output/output.js';
import { type Cause, ioFailure } from '../result/cause.js';
import type { Outcome } from '../result/outcome.js';
import { explainSetupFailure } from '../result/start-failure.js';
import { beforeCallerEnds } from '../stop/caller-exit.js';
import { Faults } from './faults.js';
import { destroyInput, InputFeeder } from './input.js';
import { abortedBy, watchLimits } from './limits.js';
import { checkPassable } from './program.js';
import { Readers } from './readers.js';
import { Stages } from './stages.js';
import { Stopper } from './stopper.js';
import { announceEnd, announceStart } from './verbose.js';
import { Wiring } from './wiring.js';

const STREAM_CUT_OFF: Cause = {
  kind: 'io',
  description: 'left a background process writing to stdout, which was cut off. Raise drainTimeout to wait for it',
};

export interface RunEvents extends Pick<OutputEvents, 'tap' | 'outlet' | 'onText'> {
  onEnd(outcome: Outcome): void;
  /** `stop` may be called after the end, for what the command left behind. */
  mayStopLater?: boolean;
}

const DESCENDANTS_LEFT =
  'The command was ended, but its descendants may be left: neither /proc nor ps could be used to find them.';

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
  readonly #stopper: Stopper;
  readonly #faults: Faults;
  #feeder: InputFeeder | undefined;
  /** Why waiting for output should end, even if that is no failure in itself. */
  #interruption: Cause | undefined;

  constructor(plan: ExecPlan, loop: Loop, events: RunEvents) {
    this.#plan = plan;
    this.#loop = loop;
    this.#faults = new Faults((cause) => this.#fail(cause));
    this.#sequence = new Sequence(loop);
    const wake = (): void => this.#sequence.wake();
    this.stages = new Stages(plan, loop, {
      onChange: () => {
        this.#stopper.stagesChanged(this.started);
        wake();
      },
      onStartFailure: (cause) => this.#fail(cause),
    });
    this.#wiring = new Wiring(plan, loop);
    this.#stopper = new Stopper(plan, loop, this.stages, this.#wiring, wake);
    this.#output = new Output(plan.output, loop, {
      faults: this.#faults,
      onText: events.onText,
      tap: events.tap,
      outlet: events.outlet,
      onProgress: () => {
        this.#readers.adjustFlow();
        wake();
      },
    });
    this.#readers = new Readers(this.#output);
    this.#sequence.start(this.#steps(events));
  }

  get terminal(): PseudoTerminal | undefined {
    return this.#wiring.interactiveTerminal;
  }

  heldText(stream: StreamName): string {
    return this.#output.held(stream);
  }

  /** Ends the tree, even if the run is over. A command that has already exited by itself does not fail for it. */
  stop(cause: Cause, onGone: () => void, afterInterrupt = false): void {
    if (afterInterrupt) this.#stopper.isPatient = true;
    this.#interrupt(cause);
    this.#stopper.whenGone(onGone);
  }

  *#steps(events: RunEvents): Steps {
    const plan = this.#plan;
    const startedAt = now();
    const removeExitHook = beforeCallerEnds((loop, signal) => this.#endWithCaller(loop, signal), this.#loop);
    if (plan.verbose) announceStart(plan);
    this.#start();
    const stopWatching = this.started
      ? watchLimits(plan, this.#loop, this.#readers, (cause) => this.#interrupt(cause))
      : ignore;
    this.#feeder?.feed();
    yield* this.#awaitExit();
    this.#feeder?.close();
    this.#readers.commandExited();
    yield* this.#drain();
    this.#faults.note(this.stages.fault);
    this.#output.end(this.stages.wereCutShort || this.#faults.cause?.kind === 'io');
    yield* this.#flush();
    stopWatching();
    if (this.#stopper.mayHaveLeftDescendants) this.#output.warn('descendants-left', DESCENDANTS_LEFT);
    this.#stopper.tree.release(events.mayStopLater ?? false);
    this.#release();
    const { cause, thrown } = this.#faults;
    const durationMs = now() - startedAt;
    removeExitHook(() => {
      const outcome = {
        cause,
        thrown,
        stages: this.stages.endings,
        output: this.#output.result(),
        wasSilent: this.#readers.wasSilent,
        durationMs,
      };
      if (plan.verbose) announceEnd(plan, outcome);
      events.onEnd(outcome);
    });
  }

  #start(): void {
    const { signal, launcher: wanted } = this.#plan;
    try {
      checkPassable(this.#plan.passFds);
      fillClosedStdio();
      const launcher = chooseLauncher(wanted, this.#loop);
      if (signal?.aborted) this.#faults.note(abortedBy(signal));
      else this.#open();
      const children = this.#faults.cause ? undefined : this.stages.launch(launcher, this.#wiring);
      if (children) this.#connect(children);
    } catch (error) {
      if (isUnsupported(error)) this.#faults.thrown = { error: concealError(error, this.#plan.output.secrets) };
      this.#fail(explainSetupFailure(error));
    }
    // At once: a tee file that we created is removed again, and by the next turn another call may be writing to it.
    if (!this.started) this.#output.close();
  }

  #open(): void {
    this.#output.open();
    this.#wiring.open(this.#output);
    this.#stopper.tree.guard();
    if (!this.#wiring.needsInputFirst) return;
    const loop = new BlockingLoop();
    this.#feed(undefined, loop)?.feed();
    loop.run();
  }

  #connect(children: Child[]): void {
    this.started = true;
    this.#output.commit();
    this.#readers.connect(this.#wiring, children, {
      onChange: () => this.#sequence.wake(),
      onError: (error) => this.#fail(ioFailure('could not be read from', error)),
      onLoss: (error) => this.#faults.note(ioFailure('may have lost output', error)),
    });
    this.#readers.adjustFlow();
    this.#wiring.handOver();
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
    yield { until: () => (this.stages.stopped ? !this.#stopper.isUnderWay : this.stages.ended) };
    if (!this.stages.ended) yield { until: () => this.stages.ended, limitMs: LAST_CHANCE_MS };
  }

  /** First all that the command itself wrote; then, for a limited time, what its descendants write. */
  *#drain(): Steps {
    const readers = this.#readers;
    yield { until: () => !readers.owesOutput || this.#interruption !== undefined };
    this.#faults.note(this.stages.fault);
    if (readers.owesOutput) this.#takeOwedOutput();
    yield { until: () => readers.ended, limitMs: 0 };
    readers.commandWasRead();
    yield { until: () => readers.ended || this.#interruption !== undefined, limitMs: this.#plan.drainTimeout };
    const wasInterruptedWhileOpen = this.#interruption !== undefined && readers.isStdoutOpen;
    yield { until: () => !this.#stopper.isUnderWay };
    readers.sweep();
    yield { until: () => readers.ended, limitMs: 0 };
    const isCutOff = readers.hasLateStdout && (readers.isStdoutOpen || wasInterruptedWhileOpen);
    // The reader of a stream would never see a warning.
    if (this.#plan.output.stdout.mode === 'pipe' && isCutOff) this.#faults.note(STREAM_CUT_OFF);
    readers.close();
  }

  /** A temp file was still being read at its destinations' pace. A stream's slow reader has held up the call itself. */
  #takeOwedOutput(): void {
    const hasTimedOut = this.#interruption?.kind === 'timeout';
    if (hasTimedOut && this.#plan.output.stdout.mode === 'pipe') this.#faults.note(this.#interruption);
    this.#readers.sweep();
  }

  *#flush(): Steps {
    const output = this.#output;
    yield { until: () => output.flushed || this.#interruption !== undefined };
    yield { until: () => output.flushed, limitMs: LAST_CHANCE_MS };
    if (!output.flushed && this.#interruption) this.#fail(this.#interruption);
    yield { until: () => !this.#stopper.isUnderWay };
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

  #fail(cause: Cause): void {
    this.#faults.note(cause);
    this.#interruption ??= cause;
    this.#sequence.wake();
    this.#endTree();
  }

  #endTree(): void {
    if (this.started || this.stages.livePids().length > 0) this.#stopper.stop();
  }

  /** The caller is about to exit or die: end the tree, and get its last words into the tee. */
  #endWithCaller(loop: Loop, signal: NodeJS.Signals | undefined): void {
    // The caller may live on after all, and the command may answer our signal with exit code 0.
    this.#faults.note({
      kind: 'aborted',
      description: `was stopped because the caller ${signal ? `got ${signal}` : 'exited'}`,
    });
    const stopSweeping = retry(loop, () => {
      this.#readers.sweep();
      return false;
    });
    this.#stopper.stopWithCaller(loop, signal, () => {
      stopSweeping();
      this.#readers.sweep();
      this.#output.end(this.stages.wereCutShort || !this.#readers.ended);
    });
  }
}
