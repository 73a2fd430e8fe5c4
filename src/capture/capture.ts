import util from 'node:util';
import { isThenable } from '../base/errors.js';
import { type CapturePlan, planCapture } from '../options/plan-capture.js';
import type { CaptureOptions, Encoding, OutputOf } from '../options/types.js';
import { validateFunction } from '../options/validate.js';
import { currentScope, escapeFrame, runIn } from './scope.js';
import { Session } from './session.js';
import type { CaptureReturn } from './types.js';

type Ending = { value: unknown } | { error: unknown };

/** Runs `fn` and returns what it printed: at once if `fn` is synchronous, as a promise if it returns a thenable. */
export function capture<T, E extends Encoding = 'utf8', Catch extends boolean | undefined = false>(
  fn: () => T,
  options?: Omit<CaptureOptions<E>, 'catchErrors'> & { catchErrors?: Catch },
): CaptureReturn<T, OutputOf<E>, Catch>;
export function capture(fn: () => unknown, options?: unknown): unknown {
  // An async function's call rejects, even for a misuse.
  const isAsync = util.types.isAsyncFunction(fn) && !util.types.isGeneratorFunction(fn);
  return isAsync ? (async () => captureNow(fn, options))() : captureNow(fn, options);
}

/** Runs `fn` with its writes going past every capture. */
export function uncaptured<T>(fn: () => T): T {
  validateFunction(fn);
  const scope = currentScope();
  if (scope === undefined) return fn();
  const frame = escapeFrame();
  scope.redirection?.exempt(frame);
  return runIn(scope, frame, fn);
}

function captureNow(fn: () => unknown, options: unknown): unknown {
  const plan = planCapture(fn, options);
  const session = new Session(plan);
  let ending: Ending;
  try {
    const value = session.run(fn);
    // Adopted inside the capture: a lazy thenable only starts its work when `then` is called.
    if (isThenable(value))
      return finishLater(
        plan,
        session,
        session.run(() => Promise.resolve(value)),
      );
    ending = { value };
  } catch (error) {
    ending = { error };
  }
  session.stop();
  return conclude(plan, session, ending);
}

async function finishLater(plan: CapturePlan, session: Session, promise: Promise<unknown>): Promise<unknown> {
  let ending: Ending;
  try {
    ending = { value: await promise };
  } catch (error) {
    ending = { error };
  }
  session.stop();
  await session.flushed();
  return conclude(plan, session, ending);
}

function conclude(plan: CapturePlan, session: Session, ending: Ending): unknown {
  const captured = session.close();
  const failure = 'error' in ending && !plan.catchErrors ? ending : session.fault;
  if (failure === undefined)
    return { stdout: captured.stdout, stderr: captured.stderr, ...ending, warnings: captured.warnings };
  const { error } = failure;
  // A thrown string or a frozen error cannot carry it. Not enumerable, or printing the error would print it all.
  if (Object(error) === error) {
    Reflect.defineProperty(error as object, 'captured', { value: captured, configurable: true, writable: true });
  }
  throw error;
}
