import { awaitedFrom, calledFrom, callSiteOf } from '../base/call-site.js';
import { planCombined, planExec } from '../options/plan-exec.js';
import { planPipeline } from '../options/plan-pipeline.js';
import { EXEC_RULES, SYNC_RULES } from '../options/rules.js';
import type { Encoding, ExecCall, ExecOptions, OutputOf, PipelineStage, SyncExecOptions } from '../options/types.js';
import type { ExecResult, PipelineResult } from '../result/types.js';
import { runCommand, runCommandBlocking, runPipeline } from './run-to-end.js';

/** Runs a command without a shell, and resolves with what it printed and how it ended. A failure is a result. */
export async function captureExec<E extends Encoding = 'utf8'>(
  ...call: ExecCall<ExecOptions<E>>
): Promise<ExecResult<OutputOf<E>>> {
  const result = await awaitedFrom(callSiteOf(captureExec), () => runCommand(planExec(call, EXEC_RULES)));
  return result as ExecResult<OutputOf<E>>;
}

/** `captureExec` with `merge: true`: both streams come back as `stdout`, in the order written. */
export async function captureExecCombined<E extends Encoding = 'utf8'>(
  ...call: ExecCall<ExecOptions<E>>
): Promise<ExecResult<OutputOf<E>>> {
  const result = await awaitedFrom(callSiteOf(captureExecCombined), () => runCommand(planCombined(call)));
  return result as ExecResult<OutputOf<E>>;
}

/** Runs commands joined by pipes, without a shell. A failure in any stage fails the whole. */
export async function capturePipeline<E extends Encoding = 'utf8'>(
  stages: readonly PipelineStage[],
  options?: ExecOptions<E>,
): Promise<PipelineResult<OutputOf<E>>> {
  const result = await awaitedFrom(callSiteOf(capturePipeline), () => runPipeline(planPipeline(stages, options)));
  return result as PipelineResult<OutputOf<E>>;
}

/** `captureExec`, blocking. */
export function captureExecSync<E extends Encoding = 'utf8'>(
  ...call: ExecCall<SyncExecOptions<E>>
): ExecResult<OutputOf<E>> {
  const result = calledFrom(callSiteOf(captureExecSync), () => runCommandBlocking(planExec(call, SYNC_RULES)));
  return result as ExecResult<OutputOf<E>>;
}
