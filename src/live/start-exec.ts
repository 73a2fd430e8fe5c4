import type { Writable } from 'node:stream';
import { codedError, ignore } from '../base/errors.js';
import { realProcess } from '../base/realm.js';
import { Run } from '../exec/run.js';
import { EventLoop } from '../loop/event-loop.js';
import { type ExecPlan, planExec } from '../options/plan-exec.js';
import { SIGNAL_NAME, START_RULES } from '../options/rules.js';
import type { Encoding, ExecCall, OutputOf, StartOptions, WaitForOptions } from '../options/types.js';
import { validateValue, validateWait } from '../options/validate.js';
import { conceal } from '../output/conceal.js';
import { describeExit } from '../result/cause.js';
import { type CallSite, captureCallSite, withCallSite } from '../result/exec-error.js';
import { formatMessage, headlineOf, shortenCommand } from '../result/message.js';
import type { Outcome } from '../result/outcome.js';
import { type AnyResult, commandLine, settle, toResult } from '../result/result.js';
import { readLines } from './lines.js';
import { Transcript } from './transcript.js';
import type { RunningCommand } from './types.js';
import { Waiter } from './wait-for.js';

type PipedOptions<E extends Encoding> = StartOptions<E> & { stdin: 'pipe' };

/** Starts a command and resolves with a handle on it. Rejects with an `ExecError` if it cannot be started. */
export function startExec<E extends Encoding = 'utf8'>(
  ...call:
    | [command: string | URL, args: readonly string[] | undefined, options: PipedOptions<E>]
    | [command: string | URL, options: PipedOptions<E>]
): Promise<RunningCommand<OutputOf<E>, Writable>>;
export function startExec<E extends Encoding = 'utf8'>(
  ...call: ExecCall<StartOptions<E>>
): Promise<RunningCommand<OutputOf<E>>>;
export async function startExec(...call: unknown[]): Promise<RunningCommand<string | Buffer>> {
  const site = captureCallSite(startExec);
  const plan = planExec(call, START_RULES);
  const stdin = plan.stdin.from === 'handle' ? new (realProcess.getBuiltinModule('node:stream').PassThrough)() : null;
  const loop = new EventLoop();
  const transcript = new Transcript(plan.output);

  let onEnd: (outcome: Outcome) => void = ignore;
  const ended = new Promise<Outcome>((resolve) => {
    onEnd = resolve;
  }).then((outcome) => {
    transcript.end();
    return { outcome, result: toResult(plan, outcome) };
  });
  const settled = (throwFrom: CallSite | undefined): Promise<AnyResult> =>
    ended.then(({ outcome, result }) => settle(result, outcome, throwFrom));

  const onText = transcript.add.bind(transcript);
  const run = new Run(stdin ? { ...plan, stdin: { from: 'input', input: stdin } } : plan, loop, {
    onEnd,
    onText,
    mayStopLater: true,
  });
  if (!run.started) await settled(site);

  const result = settled(plan.throwOnFailure ? site : undefined);
  result.catch(ignore);
  const waiter = new Waiter(transcript, loop);
  const stop = async (): Promise<AnyResult> => {
    await new Promise<void>((onGone) => run.stop({ kind: 'aborted', description: 'was stopped' }, onGone));
    return settled(undefined);
  };
  const waitFor = async (pattern: string | RegExp, options?: WaitForOptions): Promise<RegExpExecArray> => {
    const { timeout = Infinity } = validateWait(pattern, options, plan.output.secrets.length > 0);
    const waitSite = captureCallSite(waitFor);
    const found = await waiter.wait(pattern, timeout);
    if (typeof found !== 'string') return found;
    const ending = found === 'ended' ? (await ended).result : timeout;
    throw withCallSite(waitFailure(plan, transcript, pattern, ending), waitSite);
  };

  return {
    pid: run.stages.endings[0]?.pid as number,
    result,
    stdin,
    lines: () => readLines(transcript, transcript.read({ stdout: 0, stderr: 0 })),
    waitFor,
    kill(signal: NodeJS.Signals = plan.killSignal): boolean {
      validateValue('signal', signal, SIGNAL_NAME);
      return run.stages.signal(0, signal);
    },
    stop,
    async [Symbol.asyncDispose](): Promise<void> {
      await stop();
    },
  };
}

/** `ending` is the command's result, or the timeout that passed. */
function waitFailure(
  plan: ExecPlan,
  transcript: Transcript,
  pattern: string | RegExp,
  ending: AnyResult | number,
): Error {
  const { secrets } = plan.output;
  const wanted = typeof pattern === 'string' ? JSON.stringify(conceal(pattern, secrets)) : String(pattern);
  const command = shortenCommand(commandLine(plan));
  const timedOut = typeof ending === 'number';
  const headline = timedOut
    ? `${command} did not print ${wanted}: timed out after ${ending} ms`
    : `${ending.failure ? headlineOf(ending.failure.message) : `${command} ${describeExit(ending)}`}, and ended without printing ${wanted}`;
  const printed = { stdout: transcript.view('stdout'), stderr: transcript.view('stderr') };
  return codedError(formatMessage(headline, printed, secrets), timedOut ? 'ERR_WAIT_TIMEOUT' : 'ERR_COMMAND_ENDED');
}
