import { asyncEntry, awaitedFrom, type CallSite, syncEntry } from '../base/call-site.js';
import { codedError, ignore } from '../base/errors.js';
import type { Loop } from '../base/waiting.js';
import { Run, type RunEvents } from '../exec/run.js';
import { EventLoop } from '../loop/event-loop.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { SIGNAL_NAME } from '../options/rules.js';
import type { WaitForOptions } from '../options/types.js';
import { validateValue, validateWait } from '../options/validate.js';
import { conceal } from '../output/conceal.js';
import { describeExit } from '../result/cause.js';
import { formatMessage, headlineOf, shortenCommand } from '../result/message.js';
import type { Outcome } from '../result/outcome.js';
import { type AnyResult, commandLine, settle, toResult } from '../result/result.js';
import { readLines } from './lines.js';
import { Transcript } from './transcript.js';
import type { RunningCommand } from './types.js';
import { Waiter } from './wait-for.js';

export interface Running {
  handle: RunningCommand<string | Buffer, null>;
  run: Run;
  loop: Loop;
  /** Never rejects. */
  ended: Promise<AnyResult>;
}

/** What `startExec` and `startTerminal` share. Rejects with an `ExecError` if the command cannot be started. */
export async function startRunning(plan: ExecPlan, site: CallSite, tap?: RunEvents['tap']): Promise<Running> {
  const loop = new EventLoop();
  const transcript = new Transcript(plan.output);
  const { secrets } = plan.output;

  let onEnd: (outcome: Outcome) => void = ignore;
  const outcome = new Promise<Outcome>((resolve) => {
    onEnd = resolve;
  });
  const ended = outcome.then((known) => {
    transcript.end();
    return toResult(plan, known);
  });
  const settled = async (throwOnFailure: boolean): Promise<AnyResult> =>
    settle(plan, await ended, await outcome, throwOnFailure);

  const run = new Run(plan, loop, { onEnd, onText: transcript.add.bind(transcript), tap, mayStopLater: true });
  if (!run.started) await settled(true);

  const result = awaitedFrom(site, () => settled(plan.throwOnFailure));
  result.catch(ignore);
  const waiter = new Waiter(transcript, loop);
  const stop = async (): Promise<AnyResult> => {
    await new Promise<void>((onGone) => run.stop({ kind: 'aborted', description: 'was stopped' }, onGone));
    return settled(false);
  };
  const waitFor = async (pattern: string | RegExp, options?: WaitForOptions): Promise<RegExpExecArray> => {
    const { timeout = Infinity } = validateWait(pattern, options, secrets.length > 0);
    const found = await waiter.wait(pattern, timeout);
    if (typeof found !== 'string') return found;
    const { headline, code } = describeFailedWait(plan, 'print', pattern, found === 'ended' ? await ended : timeout);
    const printed = { stdout: transcript.view('stdout'), stderr: transcript.view('stderr') };
    throw codedError(formatMessage(headline, printed, secrets), code);
  };

  const handle: Running['handle'] = {
    pid: run.stages.endings[0]?.pid as number,
    result,
    stdin: null,
    lines: () => readLines(transcript, transcript.read({ stdout: 0, stderr: 0 })),
    outputSoFar: () => ({ stdout: transcript.view('stdout').slice(0), stderr: transcript.view('stderr').slice(0) }),
    waitFor: asyncEntry(waitFor),
    kill: syncEntry((signal: NodeJS.Signals = plan.killSignal) => {
      validateValue('signal', signal, SIGNAL_NAME, secrets.length > 0);
      return run.stages.signal(0, signal);
    }),
    stop,
    async [Symbol.asyncDispose](): Promise<void> {
      await stop();
    },
  };
  return { handle, run, loop, ended };
}

/** `ending` is the command's result, or the timeout that passed. */
export function describeFailedWait(
  plan: ExecPlan,
  verb: 'print' | 'show',
  pattern: string | RegExp,
  ending: AnyResult | number,
): { headline: string; code: string } {
  const wanted = typeof pattern === 'string' ? JSON.stringify(conceal(pattern, plan.output.secrets)) : String(pattern);
  const command = shortenCommand(commandLine(plan));
  if (typeof ending === 'number') {
    return { headline: `${command} did not ${verb} ${wanted}: timed out after ${ending} ms`, code: 'ERR_WAIT_TIMEOUT' };
  }
  const how = ending.failure ? headlineOf(ending.failure.message) : `${command} ${describeExit(ending)}`;
  return { headline: `${how}, and ended without ${verb}ing ${wanted}`, code: 'ERR_COMMAND_ENDED' };
}
