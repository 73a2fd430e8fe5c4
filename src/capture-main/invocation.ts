import { type Cancel, now } from '../base/clock.js';
import { codeOf, ignore, isUnsupported, refuse } from '../base/errors.js';
import { isMainThread, realProcess } from '../base/node.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import { Session } from '../capture/session.js';
import { Faults } from '../exec/faults.js';
import { abortedBy, watchLimits } from '../exec/limits.js';
import { EventLoop } from '../loop/event-loop.js';
import { Sequence, type Steps } from '../loop/sequence.js';
import type { MainPlan } from '../options/plan-main.js';
import { concealError } from '../output/conceal.js';
import { Output } from '../output/output.js';
import { type Cause, ioFailure, judgeExit } from '../result/cause.js';
import type { Outcome } from '../result/outcome.js';
import { explainCwd, explainSetupFailure } from '../result/start-failure.js';
import { admit, type Guard } from './guard.js';
import { currentGuest, enclosingProgram, type Guest, runAs } from './guest.js';
import { isolate } from './isolation.js';
import { type Ending, type Main, runToItsEnd } from './lifetime.js';
import { ProgramListeners } from './listeners.js';
import { Program } from './program.js';
import { withoutJestReport } from './runners.js';
import { ProgramStdin } from './stdin.js';

/** The call that each program is making in its turn. */
const innerCalls = new WeakMap<Guest, Invocation>();

/** One call of `captureMain`, from its turn to its outcome: it sets the process up, and puts it back. */
export class Invocation {
  readonly #plan: MainPlan;
  readonly #program = new Program(enclosingProgram());
  readonly #loop = new EventLoop();
  readonly #sequence = new Sequence(this.#loop);
  readonly #faults = new Faults((cause) => this.#interrupt(cause));
  readonly #undos: Cancel[] = [];
  #session: Session | undefined;
  #guard: Guard | undefined;
  #isInterrupted = false;

  constructor(plan: MainPlan) {
    this.#plan = plan;
  }

  run(main: Main): Promise<Outcome> {
    return new Promise((onEnd) => this.#sequence.start(this.#steps(main, onEnd)));
  }

  *#steps(main: Main, onEnd: (outcome: Outcome) => void): Steps {
    const startedAt = now();
    const stopWatching = watchLimits(this.#plan, this.#loop, { idleMs: 0 }, (cause) => this.#interrupt(cause));
    const stdin = this.#setUp();
    const ending = stdin ? yield* this.#play(main, stdin) : {};
    this.#tearDown();
    yield* this.#awaitUnlessInterrupted(this.#session?.flushed());
    this.#guard?.liftIfIdle();
    stopWatching();
    onEnd(this.#outcome(ending, now() - startedAt));
  }

  /** Gives nothing if the program cannot start. */
  #setUp(): ProgramStdin | undefined {
    const { signal, stages, output } = this.#plan;
    const { cwd } = stages[0];
    const program = this.#program;
    const isOurs = (): boolean => currentGuest() === program;
    try {
      if (cwd !== undefined && !isMainThread) refuse('cwd', 'a worker thread cannot change directory');
      const stdin = new ProgramStdin(this.#plan.stdin, this.#loop, {
        within: (fn) => program.attempt(fn),
        onFailure: (error) => this.#interrupt(ioFailure('was stopped because its input failed', error)),
        onPromptLeft: () => this.#sequence.wake(),
      });
      this.#undos.push(() => stdin.close());
      this.#faults.cause = signal?.aborted ? abortedBy(signal) : explainCwd(cwd);
      if (this.#faults.cause) return undefined;
      const session = this.#openSession();
      isolate(this.#plan, isOurs, this.#undos);
      this.#guard = admit(program);
      const listeners = new ProgramListeners(isOurs);
      this.#undos.push(() => listeners.close());
      program.parts = {
        session,
        listeners,
        onExiting: () => this.#abandonInner(),
        onExited: () => this.#sequence.wake(),
      };
      stdin.install(isOurs);
      if (program.parent) innerCalls.set(program.parent, this);
      return stdin;
    } catch (error) {
      if (isUnsupported(error) || codeOf(error) === 'ERR_CAPTURE_OVERLAP')
        this.#faults.thrown = { error: concealError(error, output.secrets) };
      this.#faults.cause = explainSetupFailure(error);
      return undefined;
    }
  }

  #openSession(): Session {
    const session = new Session(this.#plan, this.#faults);
    this.#session = session;
    // A program that ends by itself has completed its output before this.
    this.#undos.push(() => session.stop(true));
    // It colours as Node's own would on these streams.
    const { Console } = realProcess.getBuiltinModule('node:console');
    session.console = new Console({ stdout: process.stdout, stderr: process.stderr, ignoreErrors: false });
    for (const name of STREAM_NAMES) {
      const intake = session.intakes[name];
      // What a tee or `onLine` starts is the caller's work, and not the program's.
      if (intake)
        session.intakes[name] = withoutJestReport({
          write: (chunk) => runAs(this.#program.parent, () => intake.write(chunk)),
        });
    }
    return session;
  }

  *#play(main: Main, stdin: ProgramStdin): Steps<Ending> {
    const program = this.#program;
    return yield* runToItsEnd(() => main([...this.#plan.stages[0].args]), {
      program,
      stdin,
      sequence: this.#sequence,
      drainTimeout: this.#plan.drainTimeout,
      pendingWork: () => this.#guard?.pendingWork(program) ?? [],
      isInInnerCall: () => this.#runningInner() !== undefined,
      isInterrupted: () => this.#isInterrupted,
    });
  }

  /** It always takes a turn of the loop. */
  *#awaitUnlessInterrupted(promise: Promise<void> | undefined): Steps {
    let isDone = false;
    Promise.resolve(promise).then(() => {
      isDone = true;
      this.#sequence.wake();
    });
    yield* this.#sequence.nextTurn();
    yield { until: () => isDone || this.#isInterrupted };
  }

  #tearDown(): void {
    if (this.#program.isOver) return;
    this.#abandonInner();
    this.#program.isOver = true;
    for (const undo of this.#undos.splice(0).reverse()) undo();
    this.#guard?.callEnded(this.#program);
  }

  #outcome({ leftRunning, wasWaitingForInput }: Ending, durationMs: number): Outcome {
    const { output: plan, stages, drainTimeout } = this.#plan;
    const output =
      this.#session?.close() ?? new Output(plan, this.#loop, { faults: this.#faults, onProgress: ignore }).result();
    if (leftRunning) {
      const message =
        `The program still had ${leftRunning.join(' and ')} after drainTimeout (${drainTimeout} ms). That runs on, and ` +
        'what it prints is not captured. Raise drainTimeout to wait for it, or end it in the program.';
      output.warnings.push({ kind: 'work-left-running', stream: 'stdout', message });
    }
    const exit = this.#program.ending ?? { exitCode: null, signal: null };
    const fault = judgeExit(exit, stages[0].allowedExitCodes);
    if (fault && wasWaitingForInput)
      fault.description += `: it was waiting at a prompt after its input ended, or for unseen work that needs more than drainTimeout (${drainTimeout} ms), and was ended`;
    const cause = this.#faults.cause ?? fault;
    const endings = [{ ...exit, pid: null, success: cause === undefined }];
    return { cause, thrown: this.#faults.thrown, stages: endings, output, wasSilent: false, durationMs };
  }

  #runningInner(): Invocation | undefined {
    const inner = innerCalls.get(this.#program);
    return inner && !inner.#program.isOver ? inner : undefined;
  }

  /** A program that is ending must first get back the process as it had it. */
  #abandonInner(): void {
    const inner = this.#runningInner();
    if (inner === undefined) return;
    inner.#interrupt({ kind: 'aborted', description: 'was stopped because the program that ran it ended' });
    inner.#tearDown();
  }

  #interrupt(cause: Cause): void {
    this.#faults.note(cause);
    this.#isInterrupted = true;
    this.#sequence.wake();
  }
}
