import { BlockingLoop } from '../loop/blocking-loop.js';
import { EventLoop } from '../loop/event-loop.js';
import type { ExecPlan } from '../options/plan-exec.js';
import type { Outcome } from '../result/outcome.js';
import { type AnyResult, settle, toPipelineResult, toResult } from '../result/result.js';
import { Run } from './run.js';

export async function runCommand(plan: ExecPlan): Promise<AnyResult> {
  const outcome = await runAsync(plan);
  return settle(plan, toResult(plan, outcome), outcome);
}

export async function runPipeline(plan: ExecPlan): Promise<AnyResult> {
  const outcome = await runAsync(plan);
  return settle(plan, toPipelineResult(plan, outcome), outcome);
}

export function runCommandBlocking(plan: ExecPlan): AnyResult {
  const outcome = runBlocking(plan);
  return settle(plan, toResult(plan, outcome), outcome);
}

function runAsync(plan: ExecPlan): Promise<Outcome> {
  return new Promise((onEnd) => new Run(plan, new EventLoop(), { onEnd }));
}

function runBlocking(plan: ExecPlan): Outcome {
  const loop = new BlockingLoop();
  const outcomes: Outcome[] = [];
  new Run(plan, loop, { onEnd: (outcome) => outcomes.push(outcome) });
  loop.run();
  return outcomes[0] as Outcome;
}
