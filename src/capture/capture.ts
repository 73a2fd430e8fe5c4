import { type CallSite, calledFrom, callSiteOf, ownError, withCallSite } from '../base/call-site.js';
import { isThenable } from '../base/errors.js';
import { util } from '../base/node.js';
import { type CapturePlan, planCapture, requireFunction } from '../options/plan-capture.js';
import type { CaptureOptions, Encoding, OutputOf } from '../options/types.js';
import { concealError } from '../output/conceal.js';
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
  // The function is called from here and not from a helper, so that captures can nest deep before the stack ends.
  let call: Call;
  try {
    call = open(planCapture(fn, options));
  } catch (error) {
    withCallSite(error, callSiteOf(capture));
    // An async function's call rejects, even for a misuse.
    if (util.types.isAsyncFunction(fn) && !util.types.isGeneratorFunction(fn)) return Promise.reject(error);
    throw error;
  }
  let ending: Ending;
  try {
    const value = call.session.run(fn);
    if (isThenable(value)) return finishLater(call, value, callSiteOf(capture));
    ending = { value };
  } catch (error) {
    ending = { error };
  }
  call.session.stop();
  if (call.fault) withCallSite(call.fault.error, callSiteOf(capture));
  return conclude(call, ending);
}

/** Runs `fn` with its writes going past every capture. */
export function uncaptured<T>(fn: () => T): T {
  if (typeof fn !== 'function') calledFrom(callSiteOf(uncaptured), () => requireFunction(fn));
  const scope = currentScope();
  if (scope === undefined) return fn();
  const frame = escapeFrame();
  scope.redirection?.exempt(frame);
  return runIn(scope, frame, fn);
}

interface Call {
  plan: CapturePlan;
  session: Session;
  /** Something other than the function went wrong: an overflow, a tee or an `onLine`. */
  fault?: { error: unknown };
}

function open(plan: CapturePlan): Call {
  const onThrow = (error: unknown): void => {
    call.fault ??= { error };
  };
  const call = { plan } as Call;
  call.session = new Session(plan, {
    onThrow,
    onTeeError: (error) => onThrow(concealError(error, plan.output.secrets)),
    onOverflow: (description) => onThrow(ownError(new RangeError(`The captured function ${description}`))),
  });
  return call;
}

async function finishLater(call: Call, thenable: PromiseLike<unknown>, site: CallSite): Promise<unknown> {
  const { session } = call;
  let ending: Ending;
  try {
    // Adopted inside the capture: a lazy thenable only starts its work when `then` is called.
    ending = { value: await session.run(() => Promise.resolve(thenable)) };
  } catch (error) {
    ending = { error };
  }
  const settling = session.settled();
  if (settling) await settling;
  session.stop();
  await session.flushed();
  withCallSite(call.fault?.error, site);
  return conclude(call, ending);
}

function conclude({ plan, session, fault }: Call, ending: Ending): unknown {
  const captured = session.close();
  const failure = 'error' in ending && !plan.catchErrors ? ending : fault;
  if (failure === undefined)
    return { stdout: captured.stdout, stderr: captured.stderr, ...ending, warnings: captured.warnings };
  const { error } = failure;
  // A thrown string or a frozen error cannot carry it. Not enumerable, or printing the error would print it all.
  if (Object(error) === error) {
    Reflect.defineProperty(error as object, 'captured', { value: captured, configurable: true, writable: true });
  }
  throw error;
}
