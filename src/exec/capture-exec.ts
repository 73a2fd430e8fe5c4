import { BlockingLoop } from '../loop/blocking-loop.js';
import { EventLoop } from '../loop/event-loop.js';
import { type ExecPlan, planExec } from '../options/plan-exec.js';
import { planPipeline } from '../options/plan-pipeline.js';
import { COMBINED_RULES, EXEC_RULES, SYNC_RULES } from '../options/rules.js';
import type { Encoding, ExecCall, ExecOptions, OutputOf, PipelineStage, SyncExecOptions } from '../options/types.js';
import type { Outcome } from '../result/outcome.js';
import { settle, siteOf, toPipelineResult, toResult } from '../result/result.js';
import type { ExecResult, PipelineResult } from '../result/types.js';
import { Run } from './run.js';

/** Runs a command without a shell, and resolves with what it printed and how it ended. A failure is a result. */
export async function captureExec<E extends Encoding = 'utf8'>(
  ...call: ExecCall<ExecOptions<E>>
): Promise<ExecResult<OutputOf<E>>> {
  const plan = planExec(call, EXEC_RULES);
  const site = siteOf(plan, captureExec);
  const outcome = await runToEnd(plan);
  return settle(plan, toResult(plan, outcome), outcome, site) as ExecResult<OutputOf<E>>;
}

/** `captureExec` with `merge: true`: both streams come back as `stdout`, in the order written. */
export async function captureExecCombined<E extends Encoding = 'utf8'>(
  ...call: ExecCall<ExecOptions<E>>
): Promise<ExecResult<OutputOf<E>>> {
  const plan = planExec(call, COMBINED_RULES, { merge: true });
  const site = siteOf(plan, captureExecCombined);
  const outcome = await runToEnd(plan);
  return settle(plan, toResult(plan, outcome), outcome, site) as ExecResult<OutputOf<E>>;
}

/** Runs commands joined by pipes, without a shell. A failure in any stage fails the whole. */
export async function capturePipeline<E extends Encoding = 'utf8'>(
  stages: readonly PipelineStage[],
  options?: ExecOptions<E>,
): Promise<PipelineResult<OutputOf<E>>> {
  const plan = planPipeline(stages, options);
  const site = siteOf(plan, capturePipeline);
  const outcome = await runToEnd(plan);
  return settle(plan, toPipelineResult(plan, outcome), outcome, site) as PipelineResult<OutputOf<E>>;
}

/** `captureExec`, blocking. */
export function captureExecSync<E extends Encoding = 'utf8'>(
  ...call: ExecCall<SyncExecOptions<E>>
): ExecResult<OutputOf<E>> {
  const plan = planExec(call, SYNC_RULES);
  const outcome = runBlocking(plan);
  return settle(plan, toResult(plan, outcome), outcome, siteOf(plan, captureExecSync)) as ExecResult<OutputOf<E>>;
}

function runToEnd(plan: ExecPlan): Promise<Outcome> {
  return new Promise((onEnd) => new Run(plan, new EventLoop(), { onEnd }));
}

function runBlocking(plan: ExecPlan): Outcome {
  const loop = new BlockingLoop();
  const outcomes: Outcome[] = [];
  new Run(plan, loop, { onEnd: (outcome) => outcomes.push(outcome) });
  loop.run();
  return outcomes[0] as Outcome;
}
