import { locate } from '../host/lookup.js';
import { refuseTemplate, wrongValue } from './misuse.js';
import { type ExecPlan, planRun, planStage, type StagePlan } from './plan-exec.js';
import { EXEC_RULES, type Rule, STAGE_RULES } from './rules.js';
import { hasSecrets, isRecord, toPath } from './shapes.js';
import type { Encoding, StageOptions, StartOptions } from './types.js';
import { validateOptions } from './validate.js';

export function planPipeline(stages: unknown, given: unknown): ExecPlan {
  refuseTemplate(stages);
  const options = validateOptions<StartOptions<Encoding>>(given, EXEC_RULES);
  if (!Array.isArray(stages) || stages.length === 0) {
    throw wrongValue('stages', stages, 'a non-empty array of stages', hasSecrets(options));
  }
  return planRun(
    Array.from(stages, (stage, index) => planPipelineStage(stage, index, options)),
    options,
  );
}

const CHECKED_LATER: Rule = { accepts: 'anything', test: () => true };

function planPipelineStage(stage: unknown, index: number, shared: StartOptions<Encoding>): StagePlan {
  const hideText = hasSecrets(shared);
  if (!Array.isArray(stage) && !isRecord(stage)) {
    throw wrongValue(`stages[${index}]`, stage, "['command', 'argument', ...] or { command, args }", hideText);
  }
  try {
    if (Array.isArray(stage)) return planStage(stage[0], stage.slice(1), shared, hideText);
    const rules = { ...STAGE_RULES, command: CHECKED_LATER, args: CHECKED_LATER };
    const own = validateOptions<StageOptions>(stage, rules, hideText);
    const merged: StageOptions = {
      allowedExitCodes: own.allowedExitCodes ?? shared.allowedExitCodes,
      cwd: own.cwd === undefined ? shared.cwd : locate(toPath(own.cwd), shared.cwd && toPath(shared.cwd)),
      env: { ...shared.env, ...own.env },
    };
    return planStage(stage.command, stage.args, merged, hideText);
  } catch (error) {
    (error as TypeError).message = `stages[${index}]: ${(error as TypeError).message}`;
    throw error;
  }
}
