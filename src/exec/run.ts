import { type Cancel, now } from '../base/clock.js';
import { fillClosedStdio } from '../base/descriptors.js';
import { ignore, isUnsupported } from '../base/errors.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import { type Loop, retry } from '../base/waiting.js';
import { chooseLauncher } from '../host/choose-launcher.js';
import type { PseudoTerminal } from '../host/host.js';
import { host } from '../host/index.js';
import type { Child } from '../host/launcher.js';
import { BlockingLoop } from '../loop/blocking-loop.js';
import { Sequence, type Steps } from '../loop/sequence.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { concealError } from '../output/conceal.js';
import { Output, type OutputEvents } from '../output/output.js';
import type { StreamEvents } from '../output/stream-output.js';
import { type Cause, ioFailure } from '../result/cause.js';
import type { Outcome } from '../result/outcome.js';
import { explainSetupFailure } from '../result/start-failure.js';
import { beforeCallerEnds, type LastWill, type Testament } from '../stop/caller-exit.js';
import { openTree, type Tree } from '../stop/tree.js';
import { destroyInput, InputFeeder } from './input.js';
import { abortedBy, watchLimits } from './limits.js';
import { checkPassable } from './program.js';
import { Readers } from './readers.js';
import { Stages } from './stages.js';
import { announceEnd, announceStart } from './verbose.js';
import { Wiring } from './wiring.js';

export interface RunEvents {
  onEnd(outcome: Outcome): void;
  /** `stop` may be called after the end, for what the command left behind. */
  mayStopLater?: boolean;
  /** Makes a destination that gets stdout before any filter. */
  tap?: OutputEvents['tap'];
  onText?: StreamEvents['onText'];
}

/** Once a run has been stopped, how long to wait for an exit status, and then for a slow tee. */
const LAST_CHANCE_MS = 1000;

const SHORT_COMMAND_MS = 4;

/** Ends the wait of `#attendSoon`. Only its first call counts. */
type Attend = (isNeeded: boolean) => void;

const INTERRUPT_PATIENCE_MS = 1000;

/** Ctrl-C has reached the command too, so it first gets a moment to end by itself. */
const patienceFor = ({ killGrace }: ExecPlan): number => Math.min(killGrace, INTERRUPT_PATIENCE_MS);

function isFollowedLive({ output, stdin, idleTimeout }: ExecPlan): boolean {
  const isCopied = STREAM_NAMES.some((name) => output[name].passThrough || output[name].tees.length > 0);
  return (
    isCopied || (output.onLine ?? output.onText) !== undefined || stdin.from === 'input' || idleTimeout !== Infinity
  );
}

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
  readonly #mayStopLater: boolean;
  #patience = 0;
  readonly #isLive: boolean;
  #feeder: InputFeeder | undefined;
  #cause: Cause | undefined;
  #thrown: Outcome['thrown'];
  /** Why waiting for output should end, even if that is no failure in itself. */
  #interruption: Cause | undefined;
  readonly #tree: Tree;
  #stopping: 'no' | 'under way' | 'done' = 'no';
  readonly #whenTreeGone: (() => void)[] = [];

  constructor(plan: ExecPlan, loop: Loop, events: RunEvents) {
    this.#plan = plan;
    this.#loop = loop;
    this.#sequence = new Sequence(loop);
    this.#isLive = events.onText !== undefined || isFollowedLive(plan);
    this.#mayStopLater = events.mayStopLater ?? false;
    this.stages = new Stages(plan, loop, {
      onChange: () => this.#stagesChanged(),
      onStartFailure: (cause) => this.#fail(cause),
    });
    this.#wiring = new Wiring(plan, loop);
    this.#tree = openTree(
      { roots: () => this.stages.livePids(), marker: this.stages.marker, outputs: () => this.#wiring.outputEnds },
      plan,
    );
    this.#output = new Output(plan.output, loop, {
      onText: events.onText,
      tap: events.tap,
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

  get terminal(): PseudoTerminal | undefined {
    return this.#wiring.interactiveTerminal;
  }

  /** Ends the tree, even if the run is over. A command that has already exited by itself does not fail for it. */
  stop(cause: Cause, onGone: () => void, afterInterrupt = false): void {
    this.#patience = afterInterrupt ? patienceFor(this.#plan) : 0;
    this.#interrupt(cause);
    if (this.#stopping === 'done') onGone();
    else this.#whenTreeGone.push(onGone);
  }

  *#steps(events: RunEvents): Steps {
    const startedAt = now();
    const will: LastWill = (loop, signal) => this.#endWithCaller(loop, signal);
    const testament = beforeCallerEnds(will, this.#loop);
    // Before the launch. Process 1 would not even die of a signal.
    if (process.pid === 1 || this.#isLive) testament.hearSignals();
    if (this.#plan.verbose) announceStart(this.#plan);
    this.#start();
    const idleMs = (): number => this.#readers.idleMs;
    const stopWatching = this.started
      ? watchLimits(this.#plan, this.#loop, idleMs, (cause) => this.#interrupt(cause))
      : ignore;
    const attend = this.#attendSoon(testament);
    this.#feeder?.feed();

    yield* this.#awaitExit();
    this.#feeder?.close();
    yield* this.#drain(attend);
    yield* this.#flush();

    stopWatching();
    this.#release();
    const ending = {
      cause: this.#cause,
      thrown: this.#thrown,
      stages: this.stages.endings,
      wasSilent: this.#readers.wasSilent,
    };
    const durationMs = now() - startedAt;
    testament.withdraw(() => {
      const outcome = { ...ending, durationMs, output: this.#output.result() };
      if (this.#plan.verbose) announceEnd(this.#plan, outcome);
      events.onEnd(outcome);
    });
  }

  #start(): void {
    const { signal, launcher: wanted } = this.#plan;
    try {
      checkPassable(this.#plan.passFds);
      if (!host().hasAllStdio?.()) fillClosedStdio();
      const launcher = chooseLauncher(wanted, this.#loop);
      if (signal?.aborted) this.#cause = abortedBy(signal);
      else this.#open();
      const children = this.#cause ? undefined : this.stages.launch(launcher, this.#wiring);
      if (children) this.#connect(children);
    } catch (error) {
      if (isUnsupported(error)) this.#thrown = { error: concealError(error, this.#plan.output.secrets) };
      this.#fail(explainSetupFailure(error));
    }
    // At once: a tee file that we created is removed again, and by the next turn another call may be writing to it.
    if (!this.started) this.#output.close();
  }

  #open(): void {
    this.#output.open();
    this.#wiring.open(this.#output);
    this.#tree.guard();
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
    if (!this.#wiring.needsInputFirst) this.#feeder = this.#feed(children[0], this.#loop);
  }

  #feed(first: Child | undefined, loop: Loop): InputFeeder | undefined {
    const { input } = this.#wiring;
    const inlet = this.#wiring.connectInput(first);
    if (input === undefined || inlet === undefined) return undefined;
    const onFailure = (error: unknown): void => this.#fail(ioFailure('was stopped because its input failed', error));
    return new InputFeeder(input, inlet, loop, onFailure);
  }

  /**
   * Watching the output and listening for signals cost a fifth of a short command, which is over before either matters.
   * So they wait a moment, unless someone follows the command live.
   */
  #attendSoon(testament: Testament): Attend {
    let cancel: Cancel | undefined = ignore;
    const attend: Attend = (isNeeded) => {
      if (cancel === undefined) return;
      cancel();
      cancel = undefined;
      if (!isNeeded) return;
      testament.hearSignals();
      this.#tree.noteOutputs();
      this.#readers.start();
    };
    if (this.#isLive) attend(true);
    else cancel = this.#loop.timer(SHORT_COMMAND_MS, () => attend(true));
    return attend;
  }

  #stagesChanged(): void {
    if (this.#endedByItself) this.#tree.disown();
    else this.#tree.rootsChanged();
    if (this.started || this.#cause) this.#sequence.wake();
  }

  /** Then its descendants are no longer ours to end, unless we are asked to. */
  get #endedByItself(): boolean {
    return this.started && this.stages.ended && !this.stages.stopped && this.#plan.drainTimeout !== Infinity;
  }

  *#awaitExit(): Steps {
    yield* this.#sequence.until(() => (this.#stopping === 'no' ? this.stages.ended : this.#stopping === 'done'));
    yield* this.#sequence.until(() => this.stages.ended, LAST_CHANCE_MS);
  }

  /** First all that the command itself wrote; then, for a limited time, what its descendants write. */
  *#drain(attend: Attend): Steps {
    const [sequence, readers] = [this.#sequence, this.#readers];
    readers.commandExited();
    attend(!readers.ended || this.#stopping === 'under way');
    yield* sequence.until(() => !readers.owesOutput || this.#interruption !== undefined);
    this.#cause ??= this.stages.fault;
    yield* sequence.until(() => readers.ended || this.#interruption !== undefined, this.#plan.drainTimeout);
    yield* sequence.until(() => this.#stopping !== 'under way');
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
    yield* sequence.until(() => this.#stopping !== 'under way');
  }

  #release(): void {
    this.#tree.release(this.#mayStopLater);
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
    if (this.#stopping !== 'no' || !(this.started || this.stages.livePids().length > 0)) return;
    this.#stopping = 'under way';
    this.stages.stopped = true;
    this.#tree.end({ ...this.#plan, patience: this.#patience }, this.#loop, () => {
      this.#stopping = 'done';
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
    const finish = (): void => {
      stopSweeping();
      this.#tree.disown();
      this.#readers.sweep();
      this.#output.end();
    };
    // The caller may live on after all, and the command may answer our signal with exit code 0.
    const why = signal ? `got ${signal}` : 'exited';
    this.#cause ??= { kind: 'aborted', description: `was stopped because the caller ${why}` };
    if (this.#endedByItself) {
      finish();
      return;
    }
    this.stages.stopped = true;
    this.#tree.end({ ...this.#plan, patience: signal === 'SIGINT' ? patienceFor(this.#plan) : 0 }, loop, finish);
  }
}
