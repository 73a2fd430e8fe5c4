import { ignore } from '../base/errors.js';
import { StreamSink } from '../channels/sinks.js';
import { absolutePath } from '../host/lookup.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { describeExit } from '../result/cause.js';
import { formatLine, shortenCommand } from '../result/message.js';
import type { Outcome, StageEnding } from '../result/outcome.js';
import { commandLine } from '../result/result.js';

export function announceStart(plan: ExecPlan): void {
  announce(plan, 'starts');
}

export function announceEnd(plan: ExecPlan, { cause, stages, durationMs }: Outcome): void {
  announce(
    plan,
    `${cause?.description ?? describeExit(stages.at(-1) as StageEnding)} after ${Math.round(durationMs)} ms`,
  );
}

function announce(plan: ExecPlan, what: string): void {
  const { label, secrets } = plan.output;
  const line = `${label ? `[${label}] ` : ''}capture-exec: ${shortenCommand(commandLine(plan))} ${what} (in ${directoryOf(plan)})`;
  // Through a sink, so that a stderr that has gone away harms nothing.
  const sink = new StreamSink(process.stderr, { onProgress: ignore, onError: ignore });
  sink.write(Buffer.from(`${formatLine(line, secrets)}\n`));
  sink.release();
}

function directoryOf({ stages }: ExecPlan): string {
  return [...new Set(stages.map(({ cwd }) => cwd ?? absolutePath('.')))].join(', ');
}
