import type { Writable } from 'node:stream';
import { awaitedFrom, type CallSite, callSiteOf } from '../base/call-site.js';
import { ignore } from '../base/errors.js';
import { streams } from '../base/node.js';
import { type ExecPlan, planExec } from '../options/plan-exec.js';
import { START_RULES } from '../options/rules.js';
import type { Encoding, ExecCall, OutputOf, StartOptions, StreamOptions } from '../options/types.js';
import type { ExecResult } from '../result/types.js';
import { type Running, startRunning } from './handle.js';
import { OutputStream } from './output-stream.js';
import type { CallWith, PipedOptions, StartedCommand, StreamingCommand } from './types.js';

/** Starts a command and resolves with a handle on it. Rejects with an `ExecError` if it cannot be started. */
export function startExec<E extends Encoding = 'utf8'>(
  ...call: CallWith<StreamOptions<E> & { stdin: 'pipe' }>
): Promise<StreamingCommand<OutputOf<E>, Writable>>;
export function startExec<E extends Encoding = 'utf8'>(
  ...call: CallWith<StreamOptions<E>>
): Promise<StreamingCommand<OutputOf<E>>>;
export function startExec<E extends Encoding = 'utf8'>(
  ...call: CallWith<PipedOptions<E>>
): Promise<StartedCommand<OutputOf<E>, Writable>>;
export function startExec<E extends Encoding = 'utf8'>(
  ...call: ExecCall<StartOptions<E>>
): Promise<StartedCommand<OutputOf<E>>>;
export async function startExec(...call: unknown[]): Promise<StartedCommand<string | Buffer>> {
  const site = callSiteOf(startExec);
  return awaitedFrom(site, () => startCommand(planExec(call, START_RULES), site));
}

export async function startCommand(given: ExecPlan, site: CallSite): Promise<StartedCommand<string | Buffer>> {
  const stdin = given.stdin.from === 'handle' ? new streams.PassThrough() : null;
  const plan: ExecPlan = stdin ? { ...given, stdin: { from: 'input', input: stdin } } : given;
  const isPiped = plan.output.stdout.mode === 'pipe';
  const { handle } = await (isPiped ? startStreaming(plan, site, new OutputStream()) : startRunning(plan, site, {}));
  return { ...handle, stdin };
}

export async function startStreaming(plan: ExecPlan, site: CallSite, output: OutputStream): Promise<Running> {
  const running = await startRunning(plan, site, { outlet: (onProgress) => Object.assign(output, { onProgress }) });
  const { handle, run, succeeded } = running;
  output.onAbandoned = () =>
    run.stop({ kind: 'aborted', description: 'was stopped because its stdout was destroyed' }, ignore);
  const ended = succeeded().then(
    () => output.end(),
    (error: Error) => {
      // A command may answer the caller's `kill()` with any exit code.
      if (run.stages.wasSignalled || plan.signal?.aborted) output.expectFailure();
      output.end(error);
    },
  );
  const stop = (): Promise<ExecResult<string | Buffer>> => {
    output.expectFailure();
    return handle.stop().finally(() => ended.then(() => output.dropIfUnread()));
  };
  const streaming: StreamingCommand<string | Buffer, null> = {
    ...handle,
    stdout: output.readable,
    stop,
    async [Symbol.asyncDispose](): Promise<void> {
      await stop();
    },
  };
  return { ...running, handle: streaming };
}
