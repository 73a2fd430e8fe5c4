import { TEMPLATE_HINT } from '../options/misuse.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { conceal } from '../output/conceal.js';
import type { Cause } from './cause.js';
import { formatMessage, printedIn, shortenCommand } from './message.js';
import type { Outcome } from './outcome.js';
import { quoteCommand } from './quote.js';
import type { Failure } from './types.js';

const BUFFERING_HINT =
  '. It printed nothing, but on a pipe programs often buffer their output; see the option `terminal`';

export function describeFailure(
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
  const mayLackWords = kind === 'exit-code' && plan.stages[0]?.hasTemplate;
  const hint = mayHaveBuffered ? BUFFERING_HINT : mayLackWords ? `. ${TEMPLATE_HINT}` : '';
  const message = formatMessage(`${subject} ${description}${elapsed}${hint}`, printedIn(output), secrets);
  return { kind, message, ...(code === undefined ? {} : { code: conceal(code, secrets) }) };
}
