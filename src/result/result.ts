import { ownError } from '../base/call-site.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { concealError } from '../output/conceal.js';
import { ExecError } from './exec-error.js';
import { describeFailure } from './failure.js';
import type { Outcome, StageEnding } from './outcome.js';
import { quoteCommand } from './quote.js';
import type { ExecResult, PipelineResult } from './types.js';

export type AnyResult = ExecResult<string | Buffer>;

export function toResult(plan: ExecPlan, outcome: Outcome): AnyResult {
  const { cause, stages, durationMs } = outcome;
  const command = commandLine(plan);
  const { stdout, stderr } = outcome.output;
  const { exitCode, signal, pid } = stages.at(cause?.stage ?? -1) as StageEnding;
  const failure = cause ? describeFailure(plan, command, cause, outcome) : null;
  // An overflow that is the failure needs no warning as well.
  const warnings = outcome.output.warnings.filter(({ kind }) => kind !== 'truncated' || cause?.kind !== 'max-buffer');
  const success = failure === null;
  return { stdout, stderr, success, exitCode, signal, failure, warnings, command, pid, durationMs } as AnyResult;
}

export function toPipelineResult(plan: ExecPlan, outcome: Outcome): PipelineResult<string | Buffer> {
  const stages = plan.stages.map((stage, index) => {
    const { success, exitCode, signal } = outcome.stages[index] as StageEnding;
    return { command: quoteCommand(stage, plan.output.secrets), success, exitCode, signal };
  });
  return { ...toResult(plan, outcome), stages };
}

/** Returns the result, or throws what the call must. */
export function settle<Result extends AnyResult>(
  plan: ExecPlan,
  result: Result,
  outcome: Outcome,
  throwOnFailure: boolean = plan.throwOnFailure,
): Result {
  if (outcome.thrown) throw outcome.thrown.error;
  const general: AnyResult = result;
  if (!throwOnFailure || general.success) return result;
  const error = outcome.cause?.error;
  throw ownError(
    new ExecError(general, error === undefined ? {} : { cause: concealError(error, plan.output.secrets) }),
  );
}

export function commandLine({ stages, output }: ExecPlan): string {
  return stages.map((stage) => quoteCommand(stage, output.secrets)).join(' | ');
}
