import { awaitedFrom, callSiteOf } from '../base/call-site.js';
import { ignore } from '../base/errors.js';
import { type MainPlan, planMain } from '../options/plan-main.js';
import type { Encoding, MainOptions, OutputOf } from '../options/types.js';
import type { Outcome } from '../result/outcome.js';
import { type AnyResult, settle, toResult } from '../result/result.js';
import type { ExecResult } from '../result/types.js';
import { enclosingProgram } from './guest.js';
import { Invocation } from './invocation.js';
import type { Main } from './lifetime.js';

/** Runs a program's entry function in this process, as a quick stand-in for a command. A failure is a result. */
export async function captureMain<E extends Encoding = 'utf8'>(
  ...call:
    | [fn: Main, args?: readonly string[] | undefined, options?: MainOptions<E> | undefined]
    | [fn: Main, options: MainOptions<E>]
): Promise<ExecResult<OutputOf<E>>> {
  const result = await awaitedFrom(callSiteOf(captureMain), () => runMain(planMain(call), call[0]));
  return result as ExecResult<OutputOf<E>>;
}

async function runMain(plan: MainPlan, main: Main): Promise<AnyResult> {
  const outcome = await inTurn(() => new Invocation(plan).run(main));
  return settle(plan, toResult(plan, outcome), outcome);
}

/** The last call in line: among those made by each program, and among those made outside any. */
const lastInLine = new WeakMap<object, Promise<unknown>>();
const OUTSIDE = {};

/** What a program is given is process-wide, so calls take turns. A program's own calls go inside its turn. */
function inTurn(work: () => Promise<Outcome>): Promise<Outcome> {
  const caller = enclosingProgram();
  const line = caller ?? OUTSIDE;
  // If the caller has ended meanwhile, its turn has gone to another.
  const start = (): Promise<Outcome> => (caller?.isOver ? inTurn(work) : work());
  const outcome = (lastInLine.get(line) ?? Promise.resolve()).then(start);
  lastInLine.set(line, outcome.then(ignore, ignore));
  return outcome;
}
