import type { ExecPlan } from '../options/plan-exec.js';
import { concealError } from '../output/conceal.js';
import type { Cause } from './cause.js';
import { type CallSite, ExecError, withCallSite } from './exec-error.js';
import { formatMessage, shortenCommand } from './message.js';
import type { Outcome, StageEnding } from './outcome.js';
import { quoteCommand } from './quote.js';
import type { ExecResult, Failure, PipelineResult } from './types.js';

export type AnyResult = ExecResult<string | Buffer>;

const BUFFERING_HINT =
  '. It printed nothing, but on a pipe programs often buffer their output; see the option `terminal`';

export function toResult(plan: ExecPlan, outcome: Outcome): AnyResult {
  const { cause, stages, durationMs } = outcome;
  const { stdout, stderr } = outcome.output;
  const { exitCode, signal, pid } = stages.at(cause?.stage ?? -1) as StageEnding;
  const command = commandLine(plan);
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

/** Returns the result, or throws what the call must. A `site` is given if a failure is to be thrown. */
export function settle<Result extends AnyResult>(
  plan: ExecPlan,
  result: Result,
  outcome: Outcome,
  site: CallSite | undefined,
): Result {
  if (outcome.thrown) throw outcome.thrown.error;
  const general: AnyResult = result;
  if (!site || general.success) return result;
  const error = outcome.cause?.error;
  throw withCallSite(
    new ExecError(general, error === undefined ? {} : { cause: concealError(error, plan.output.secrets) }),
    site,
  );
}

export function commandLine({ stages, output }: ExecPlan): string {
  return stages.map((stage) => quoteCommand(stage, output.secrets)).join(' | ');
}

function describeFailure(
  plan: ExecPlan,
  command: string,
  cause: Cause,
  { output, durationMs, stages, wasSilent }: Outcome,
): Failure {
  const { kind, description, code, stage = -1 } = cause;
  const { secrets } = plan.output;
  let subject = shortenCommand(command);
  const culprit = plan.stages.length > 1 ? plan.stages[stage] : undefined;
  if (culprit) {
    subject += `: stage ${stage + 1} of ${plan.stages.length} (${shortenCommand(quoteCommand(culprit, secrets))})`;
  }
  const hasRun = kind !== 'not-started' && stages.some(({ pid, exitCode }) => pid !== null || exitCode !== null);
  const elapsed = hasRun ? ` after ${Math.round(durationMs)} ms` : '';
  const mayHaveBuffered = wasSilent && (kind === 'timeout' || kind === 'idle-timeout') && plan.channel === 'pipe';
  const hint = mayHaveBuffered ? BUFFERING_HINT : '';
  const message = formatMessage(`${subject} ${description}${elapsed}${hint}`, output, secrets);
  return { kind, message, ...(code === undefined ? {} : { code }) };
}
