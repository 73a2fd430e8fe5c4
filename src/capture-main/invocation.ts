import { type Cancel, now } from '../base/clock.js';
import { codeOf, ignore, isUnsupported, refuse } from '../base/errors.js';
import { isMainThread, realProcess, util } from '../base/node.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import { Session } from '../capture/session.js';
import { Faults } from '../exec/faults.js';
import { abortedBy, watchLimits } from '../exec/limits.js';
import { host } from '../host/index.js';
import { EventLoop } from '../loop/event-loop.js';
import type { MainPlan } from '../options/plan-main.js';
import { concealError } from '../output/conceal.js';
import { Output } from '../output/output.js';
import { type Cause, ioFailure, judgeExit } from '../result/cause.js';
import type { Outcome } from '../result/outcome.js';
import { explainCwd, explainSetupFailure } from '../result/start-failure.js';
import { currentGuest, type ErrorEvent, ExitSignal, enclosingProgram, type Guest, guard, runAs } from './guard.js';
import { isolate, PROCESSES } from './isolation.js';
import { ProgramListeners } from './listeners.js';
import { exitCodeInVitestError, withoutJestReport } from './runners.js';
import { ProgramStdin } from './stdin.js';

/** A program's entry function. What it returns is ignored, except that a promise is waited for. */
export type Main = (args: string[]) => unknown;

/** Node's exit code for a program whose handler for errors throws one itself. */
const HANDLER_THREW = 7;

/** One call of `captureMain`, from its turn to its outcome. */
export class Invocation implements Guest {
  readonly parent: Invocation | undefined = enclosingProgram() as Invocation | undefined;
  isOver = false;
  isSilenced = false;
  readonly #plan: MainPlan;
  readonly #loop = new EventLoop();
  readonly #undos: Cancel[] = [];
  #session: Session | undefined;
  #listeners: ProgramListeners | undefined;
  #stdin: ProgramStdin | undefined;
  /** The call that this program is making in its turn. */
  #inner: Invocation | undefined;
  #exitCode: number | undefined;
  readonly #faults = new Faults((cause) => this.#interrupt(cause));
  #isInterrupted = false;
  #wake: () => void = ignore;

  constructor(plan: MainPlan) {
    this.#plan = plan;
  }

  async run(main: Main): Promise<Outcome> {
    const startedAt = now();
    const stopWatching = watchLimits(this.#plan, this.#loop, { idleMs: 0 }, (cause) => this.#interrupt(cause));
    const session = this.#setUp();
    if (session) await this.#play(session, main);
    this.#tearDown();
    let isFlushed = false;
    session?.flushed().then(() => {
      isFlushed = true;
      this.#wake();
    });
    if (session) await this.#until(() => isFlushed || this.#isInterrupted);
    stopWatching();

    const output =
      session?.close() ??
      new Output(this.#plan.output, this.#loop, { faults: this.#faults, onProgress: ignore }).result();
    const exit = { exitCode: this.#exitCode ?? null, signal: null };
    const cause = this.#faults.cause ?? judgeExit(exit, this.#plan.stages[0].allowedExitCodes);
    const stages = [{ ...exit, pid: null, success: cause === undefined }];
    return {
      cause,
      thrown: this.#faults.thrown,
      stages,
      output,
      wasSilent: false,
      durationMs: now() - startedAt,
    };
  }

  /** The first code wins, except that a listener for the exit may change it. */
  exit(code: unknown): void {
    if (this.isOver || this.isSilenced) return;
    this.#abandonInner();
    // Node checks it here.
    if (code !== undefined) process.exitCode = code as number;
    if (this.#exitCode !== undefined) return;
    this.#exitCode = currentExitCode();
    try {
      this.#within(() => this.#listeners?.emit('exit', this.#exitCode));
    } catch (error) {
      if (!(error instanceof ExitSignal)) this.#report(error);
    }
    this.#exitCode = currentExitCode();
    this.#session?.mute();
    this.isSilenced = true;
    this.#wake();
  }

  uncaught(error: unknown, event: ErrorEvent, rest: unknown[]): void {
    if (error instanceof ExitSignal || this.#exitCode !== undefined || this.isOver) return;
    const code = exitCodeInVitestError(error);
    try {
      const emit = (name: ErrorEvent, ...more: unknown[]): boolean =>
        this.#within(() => this.#listeners?.emit(name, error, ...more)) ?? false;
      if (
        code === undefined &&
        (emit(event, ...rest) || (event === 'unhandledRejection' && emit('uncaughtException', event)))
      )
        return;
      if (code === undefined) this.#report(error);
      this.exit(code ?? 1);
    } catch (second) {
      if (second instanceof ExitSignal) return;
      this.#report(second);
      this.exit(HANDLER_THREW);
    }
  }

  #setUp(): Session | undefined {
    const { signal, stages, stdin, output } = this.#plan;
    const { cwd } = stages[0];
    const isOurs = (): boolean => currentGuest() === this;
    try {
      if (cwd !== undefined && !isMainThread) refuse('cwd', 'a worker thread cannot change directory');
      this.#stdin = new ProgramStdin(
        stdin,
        this.#loop,
        (fn) => this.#attempt(fn),
        (error) => this.#interrupt(ioFailure('was stopped because its input failed', error)),
      );
      this.#faults.cause = signal?.aborted ? abortedBy(signal) : explainCwd(cwd);
      if (this.#faults.cause) return undefined;
      this.#session = new Session(this.#plan, this.#faults);
      isolate(this.#plan, isOurs, this.#undos);
      this.#listeners = new ProgramListeners(isOurs);
      this.#undos.push(guard(this));
      this.#stdin.install(isOurs);
      if (this.parent) this.parent.#inner = this;
      return this.#session;
    } catch (error) {
      if (isUnsupported(error) || codeOf(error) === 'ERR_CAPTURE_OVERLAP')
        this.#faults.thrown = { error: concealError(error, output.secrets) };
      this.#faults.cause = explainSetupFailure(error);
      return this.#session;
    }
  }

  async #play(session: Session, main: Main): Promise<void> {
    if (this.#faults.cause) return;
    // It colours as Node's own would on these streams.
    session.console = new (realProcess.getBuiltinModule('node:console').Console)({
      stdout: process.stdout,
      stderr: process.stderr,
      ignoreErrors: false,
    });
    for (const name of STREAM_NAMES) {
      const intake = session.intakes[name];
      if (intake) session.intakes[name] = withoutJestReport(intake);
    }
    let hasReturned = false;
    const onReturn = (): void => {
      hasReturned = true;
      this.#wake();
    };
    const onThrow = (error: unknown): void => this.uncaught(error, 'uncaughtException', ['uncaughtException']);
    this.#within(() => {
      try {
        Promise.resolve(main([...this.#plan.stages[0].args]))
          .catch(onThrow)
          .then(onReturn);
      } catch (error) {
        onThrow(error);
        onReturn();
      }
    });
    const hasEnded = (): boolean => this.isSilenced || this.#isInterrupted || this.isOver;
    await this.#until(() => hasReturned || hasEnded());
    // A turn, in which Node reports rejections that nobody handled; more, for a program that reads stdin by events.
    do
      await new Promise<void>((resolve) =>
        this.#stdin?.isBeingRead ? this.#loop.timer(1, resolve) : this.#loop.soon(resolve),
      );
    while (this.#stdin?.isBeingRead && !hasEnded());
    await session.settled();
    if (hasEnded()) return;
    this.exit(undefined);
    // It did not ask to exit, so what is left of it may still print.
    this.isSilenced = false;
  }

  #tearDown(): void {
    if (this.isOver) return;
    this.#abandonInner();
    this.isOver = true;
    this.#session?.stop();
    this.#listeners?.close();
    this.#stdin?.close();
    for (const undo of this.#undos.splice(0).reverse()) undo();
  }

  /** A program that is ending must first get back the process as it had it. */
  #abandonInner(): void {
    const inner = this.#inner;
    if (inner === undefined || inner.isOver) return;
    inner.#interrupt({ kind: 'aborted', description: 'was stopped because the program that ran it ended' });
    inner.#tearDown();
  }

  #interrupt(cause: Cause): void {
    this.#faults.note(cause);
    this.#isInterrupted = true;
    this.#wake();
  }

  /** Runs the program's code on our behalf: what it throws is the program's. */
  #attempt(fn: () => void): void {
    try {
      this.#within(fn);
    } catch (error) {
      this.uncaught(error, 'uncaughtException', ['uncaughtException']);
    }
  }

  #report(error: unknown): void {
    this.#within(() => process.stderr.write(`${typeof error === 'string' ? error : util.inspect(error)}\n`));
  }

  #within<T>(fn: () => T): T | undefined {
    return runAs(this, () => this.#session?.run(fn));
  }

  async #until(condition: () => boolean): Promise<void> {
    while (!condition()) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }
}

function currentExitCode(): number {
  const code = PROCESSES.map(({ exitCode }) => exitCode).find((each) => each !== undefined && each !== null) ?? 0;
  return (Number(code) & host().commands.largestExitCode) >>> 0;
}
