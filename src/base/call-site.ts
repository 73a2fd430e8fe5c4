// The stack of an error of ours begins at the line that called us. What the user's own code throws is left alone.

/** Where a call was made. By the time that it fails, the stack may hold only the event loop. */
export interface CallSite {
  stack?: string;
}

const withoutCallSite = new WeakSet<object>();

export function ownError<Thrown extends Error>(error: Thrown): Thrown {
  withoutCallSite.add(error);
  return error;
}

/** `entryPoint` is the function that the user called, which must be on the stack. */
export function callSiteOf(entryPoint: (...call: never[]) => unknown): CallSite {
  const site = {};
  Error.captureStackTrace(site, entryPoint);
  return site;
}

/** Only once: an error from a call inside `onLine` keeps the line of that call. */
export function withCallSite(error: unknown, site: CallSite): unknown {
  if (!withoutCallSite.delete(error as object)) return error;
  const own = error as Error;
  own.stack = `${own.name}: ${own.message}${String(site.stack).replace(/^.*/, '')}`;
  return own;
}

export function calledFrom<Result>(site: CallSite, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw withCallSite(error, site);
  }
}

/** It rejects even if `work` throws at once, as an async call does for a misuse. */
export async function awaitedFrom<Result>(site: CallSite, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw withCallSite(error, site);
  }
}

/** Makes a method for users to call. */
export function syncEntry<Call extends unknown[], Result>(work: (...call: Call) => Result): (...call: Call) => Result {
  return function entry(...call) {
    return calledFrom(callSiteOf(entry), () => work(...call));
  };
}

export function asyncEntry<Call extends unknown[], Result>(
  work: (...call: Call) => Promise<Result>,
): (...call: Call) => Promise<Result> {
  return function entry(...call) {
    return awaitedFrom(callSiteOf(entry), () => work(...call));
  };
}
