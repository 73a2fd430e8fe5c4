import { loadPackage } from '../base/packages.js';
import type { Program } from '../host/launcher.js';
import { DEFAULT_PATH, keyOf } from '../host/posix/lookup.js';
import type { ExecPlan, StagePlan } from '../options/plan-exec.js';
import { addMarker, MARKER_VARIABLE } from '../stop/process-tree.js';

/** A stage with its whole environment worked out. */
export function programOf(stage: StagePlan, plan: ExecPlan, marker: string): Program {
  const { file, args, cwd } = stage;
  const env: Record<string, string> = Object.create(null);
  const inherited = process.env;
  for (const name of plan.extendEnv ? Object.keys(inherited) : []) {
    const value = inherited[name];
    if (value !== undefined) env[name] = value;
  }
  for (const [name, value] of Object.entries(stage.env)) {
    if (value === undefined) delete env[keyOf(env, name)];
    else env[keyOf(env, name)] = value;
  }
  if (plan.preferLocal) {
    const key = keyOf(env, 'PATH');
    const path = env[key] ?? (process.platform === 'win32' ? '' : DEFAULT_PATH);
    env[key] = loadPackage('npm-run-path').npmRunPath({ cwd: cwd ?? process.cwd(), path, addExecPath: false });
  }
  if (plan.extendEnv) env[MARKER_VARIABLE] = addMarker(inherited[MARKER_VARIABLE], marker);
  return { file, args, cwd, env };
}
