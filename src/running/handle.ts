import { asyncEntry, awaitedFrom, type CallSite, syncEntry } from '../base/call-site.js';
import { codedError, ignore, withCause } from '../base/errors.js';
import type { Loop } from '../base/waiting.js';
import { Run, type RunEvents } from '../exec/run.js';
import { EventLoop } from '../loop/event-loop.js';
import { misuse } from '../options/misuse.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { PATTERN_OR_CHECK, SIGNAL_NAME } from '../options/rules.js';
import type { WaitForOptions } from '../options/types.js';
import { validateValue, validateWait } from '../options/validate.js';
import { conceal, concealError } from '../output/conceal.js';
import { type Cause, describeExit } from '../result/cause.js';
import { formatMessage, headlineOf, shortenCommand } from '../result/message.js';
import type { Outcome } from '../result/outcome.js';
import { type AnyResult, commandLine, settle, toResult } from '../result/result.js';
import { readLines } from './lines.js';
import { Transcript } from './transcript.js';
import type { StartedCommand } from './types.js';
import { Waiter } from './wait-for.js';
import { type WhenEnded, waitUntil } from './wait-until.js';

const WAIT_UNDER_FRAMES =
  'waitFor(pattern) cannot be used with "stripFrames", which holds a row back until it scrolls off the screen. ' +
  'Wait with a function, or with waitForScreen of startTerminal, or use "stripProgress" in its place';

export interface Running {
  handle: StartedCommand<string | Buffer, null>;
  run: Run;
  loop: Loop;
  /** As `handle.result` under `throwOnFailure`. */
  succeeded(): Promise<AnyResult>;
  /** Stops the command, and rejects with this failure, even if it has ended well. */
  failWith(cause: Cause): Promise<unknown>;
  /** Never rejects. */
  ended: Promise<AnyResult>;
  /** For waits. A promise would hold on to their callbacks, and so to their values, until the end. */
  whenEnded: WhenEnded;
}

/** What `startExec` and `startTerminal` share. Rejects with an `ExecError` if the command cannot be started. */
export async function startRunning(
  plan: ExecPlan,
  site: CallSite,
  sinks: Pick<RunEvents, 'tap' | 'outlet'>,
): Promise<Running> {
  const loop = new EventLoop();
  const transcript = new Transcript(plan.output, (stream): string => run.heldText(stream));
  const { secrets } = plan.output;

  let onEnd: (outcome: Outcome) => void = ignore;
  const outcome = new Promise<Outcome>((resolve) => {
    onEnd = resolve;
  });
  const ended = outcome.then((known) => {
    transcript.end();
    return toResult(plan, known);
  });
  const whenEnded: WhenEnded = (listener) =>
    transcript.ended
      ? loop.timer(0, listener)
      : transcript.subscribe(() => {
          if (transcript.ended) listener();
        });
  const settled = async (throwOnFailure: boolean): Promise<AnyResult> =>
    settle(plan, await ended, await outcome, throwOnFailure);

  const run = new Run(plan, loop, { onEnd, onText: transcript.add.bind(transcript), ...sinks, mayStopLater: true });
  if (!run.started) await settled(true);

  const result = awaitedFrom(site, () => settled(plan.throwOnFailure));
  result.catch(ignore);
  const waiter = new Waiter(transcript, loop);
  const stop = async (): Promise<AnyResult> => {
    await new Promise<void>((onGone) => run.stop({ kind: 'aborted', description: 'was stopped' }, onGone));
    return settled(false);
  };
  const failWith = async (cause: Cause): Promise<unknown> => {
    await new Promise<void>((onGone) => run.stop({ ...cause, kind: 'aborted' }, onGone));
    const failed = { ...(await outcome), cause };
    return awaitedFrom(site, () => settle(plan, toResult(plan, failed), failed, true));
  };
  const failedWait = async (why: 'timeout' | 'ended', timeout: number, wanted: Wanted): Promise<Error> => {
    const { headline, code } = describeFailedWait(plan, wanted, why === 'ended' ? await ended : timeout);
    const printed = { stdout: transcript.printed('stdout'), stderr: transcript.printed('stderr') };
    return codedError(formatMessage(headline, printed, secrets), code);
  };
  const waitFor = async (pattern: string | RegExp | (() => unknown), options?: WaitForOptions): Promise<unknown> => {
    const { timeout = Infinity } = validateWait(pattern, PATTERN_OR_CHECK, options, secrets.length > 0);
    if (typeof pattern !== 'function') {
      if (plan.output.frameSize) throw misuse(WAIT_UNDER_FRAMES);
      const found = await waiter.wait(pattern, timeout);
      if (typeof found !== 'string') return found;
      throw await failedWait(found, timeout, { verb: 'print', pattern });
    }
    const checked = await waitUntil(pattern, timeout, whenEnded, loop);
    if ('value' in checked) return checked.value;
    const error = await failedWait(checked.failure, timeout, { verb: 'pass' });
    throw checked.lastError ? withCause(error, concealError(checked.lastError.cause, secrets)) : error;
  };

  const handle: Running['handle'] = {
    pid: run.stages.endings[0]?.pid as number,
    result,
    stdin: null,
    lines: () => readLines(transcript, transcript.read({ stdout: 0, stderr: 0 })),
    outputSoFar: () => ({ stdout: transcript.view('stdout').slice(0), stderr: transcript.view('stderr').slice(0) }),
    waitFor: asyncEntry(waitFor) as StartedCommand['waitFor'],
    kill: syncEntry((signal: NodeJS.Signals = plan.killSignal) => {
      validateValue('signal', signal, SIGNAL_NAME, secrets.length > 0);
      return run.stages.signal(0, signal);
    }),
    stop,
    async [Symbol.asyncDispose](): Promise<void> {
      await stop();
    },
  };
  return { handle, run, loop, ended, whenEnded, failWith, succeeded: () => awaitedFrom(site, () => settled(true)) };
}

type Wanted = { verb: 'print' | 'show'; pattern: string | RegExp } | { verb: 'pass'; pattern?: undefined };

/** `ending` is the command's result, or the timeout that passed. */
export function describeFailedWait(
  plan: ExecPlan,
  { verb, pattern }: Wanted,
  ending: AnyResult | number,
): { headline: string; code: string } {
  const wanted =
    typeof pattern === 'string'
      ? JSON.stringify(conceal(pattern, plan.output.secrets))
      : String(pattern ?? 'the check');
  const command = shortenCommand(commandLine(plan));
  if (typeof ending === 'number') {
    return { headline: `${command} did not ${verb} ${wanted}: timed out after ${ending} ms`, code: 'ERR_WAIT_TIMEOUT' };
  }
  const how = ending.failure ? headlineOf(ending.failure.message) : `${command} ${describeExit(ending)}`;
  return { headline: `${how}, and ended without ${verb}ing ${wanted}`, code: 'ERR_COMMAND_ENDED' };
}
