// When a program in this process ends: as a Node process does, within the bound of `drainTimeout`.
import { now } from '../base/clock.js';
import type { Work } from '../capture/work/work.js';
import type { Sequence, Steps } from '../loop/sequence.js';
import { DrainBudget, describeWork, mayBeRefused } from './drain.js';
import { currentExitCode, type Program } from './program.js';
import type { ProgramStdin } from './stdin.js';

/** A program's entry function. What it returns is ignored, except that a promise is waited for. */
export type Main = (args: string[]) => unknown;

export interface Ending {
  /** The names of the work that it still had. */
  leftRunning?: string[];
  wasWaitingForInput?: boolean;
}

interface Life {
  program: Program;
  stdin: ProgramStdin;
  sequence: Sequence;
  drainTimeout: number;
  pendingWork(): Work[];
  /** It has a call of `captureMain` of its own under way. */
  isInInnerCall(): boolean;
  isInterrupted(): boolean;
}

/** Node's exit code for a top-level `await` that can never settle. */
const UNSETTLED_AWAIT = 13;

/** After an exit, how long requests may go on leading to more. */
const LAST_REQUESTS_MS = 1000;

export function* runToItsEnd(main: () => unknown, life: Life): Steps<Ending> {
  const { program, sequence } = life;
  const hasSettled = yield* awaitMain(main, life);
  const leftRunning = hasSettled ? yield* awaitWorkPastRefusals(life) : undefined;
  if (life.isInterrupted()) return {};
  if (program.isSilenced) {
    // Its last requests must finish before `cwd` is put back, or their relative paths would name other files.
    const deadline = now() + LAST_REQUESTS_MS;
    const hasRequests = (): boolean => life.pendingWork().some(({ kind }) => kind !== 'handle');
    yield* sequence.poll(() => !hasRequests() || now() >= deadline || life.isInterrupted());
    return {};
  }
  program.isGivenUp = !hasSettled || leftRunning !== undefined;
  program.exit(hasSettled ? undefined : currentExitCode() || UNSETTLED_AWAIT);
  if (leftRunning === undefined) return { wasWaitingForInput: !hasSettled };
  // It did not ask to exit, so what is left of it may still print.
  program.isSilenced = false;
  return { leftRunning };
}

/** Says whether its promise has settled. If not, the program has ended, or waits for input that will never come. */
function* awaitMain(main: () => unknown, life: Life): Steps<boolean> {
  const { program, stdin, sequence } = life;
  let hasSettled = false;
  const onThrow = (error: unknown): void => program.uncaught(error, 'uncaughtException', ['uncaughtException']);
  program.within(() => {
    // A throw counts at once, before the callbacks that the function has queued.
    let returned: unknown;
    program.attempt(() => {
      returned = main();
    });
    Promise.resolve(returned)
      .catch(onThrow)
      .then(() => {
        hasSettled = true;
        sequence.wake();
      });
  });
  // Here Node reports rejections that nobody has handled.
  yield* sequence.nextTurn();
  const isOver = (): boolean => hasSettled || hasEnded(life);
  // No polling yet, which would keep the host alive for a promise that never settles.
  yield { until: () => isOver() || stdin.hasLeftPromptWaiting };
  let idleSince = now();
  yield* sequence.poll(() => {
    if (!life.pendingWork().every(mayBeRefused) || life.isInInnerCall()) idleSince = now();
    return isOver() || now() - idleSince > life.drainTimeout;
  });
  return hasSettled;
}

/** A request that Node refused would not keep a process from its 'beforeExit' listeners. */
function* awaitWorkPastRefusals(life: Life): Steps<string[] | undefined> {
  const leftRunning = yield* awaitWork(life);
  const silent = life.pendingWork();
  if (leftRunning === undefined || silent.length === 0 || !silent.every(mayBeRefused)) return leftRunning;
  const pendingWork = (): Work[] => life.pendingWork().filter((work) => !silent.includes(work));
  return (yield* awaitWork({ ...life, pendingWork })) ?? leftRunning;
}

/** Gives the names of the work that is left, if `drainTimeout` has run out. */
function* awaitWork(life: Life): Steps<string[] | undefined> {
  const { program, stdin, sequence } = life;
  const budget = new DrainBudget(life.drainTimeout);
  const hasWork = (): boolean => life.pendingWork().length > 0 || life.isInInnerCall() || stdin.isBeingRead;
  const hasRunOut = (): boolean => {
    const pending = life.pendingWork();
    const isReading = stdin.isBeingRead && (stdin.wantsMore || pending.length > 0);
    return !isReading && budget.spendOn(pending);
  };
  for (;;) {
    yield* sequence.poll(() => hasEnded(life) || !hasWork() || hasRunOut());
    if (hasEnded(life)) return undefined;
    if (hasWork()) return describeLeftovers(life);
    yield* sequence.throughMicrotasks(() => {
      if (!hasEnded(life) && !hasWork()) program.emitBeforeExit();
    });
    // As in Node, the event comes again after any work that its listeners start.
    if (!hasWork()) return undefined;
    yield* sequence.nextTurn();
    if (!hasWork() && hasRunOut()) return ["a listener for 'beforeExit' that starts more work"];
  }
}

function describeLeftovers(life: Life): string[] {
  return [
    ...describeWork(life.pendingWork()),
    ...(life.isInInnerCall() ? ['a call of captureMain'] : []),
    ...(life.stdin.isBeingRead ? ['input that it had stopped reading'] : []),
  ];
}

function hasEnded({ program, isInterrupted }: Life): boolean {
  return program.isSilenced || isInterrupted();
}
