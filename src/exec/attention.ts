import { ignore } from '../base/errors.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
import type { ExecPlan } from '../options/plan-exec.js';

const SHORT_COMMAND_MS = 4;

export function isFollowedLive({ output, stdin, idleTimeout }: ExecPlan): boolean {
  const isCopied = STREAM_NAMES.some((name) => output[name].passThrough || output[name].tees.length > 0);
  return (
    isCopied || (output.onLine ?? output.onText) !== undefined || stdin.from === 'input' || idleTimeout !== Infinity
  );
}

/**
 * Watching the output and listening for signals are a large part of the cost of a short command, which is over before
 * either matters. So `attend` waits a moment, unless the command is followed live. Returns how to end that wait.
 */
export function attendSoon(loop: Loop, isLive: boolean, attend: () => void): (isNeeded: boolean) => void {
  if (isLive) {
    attend();
    return ignore;
  }
  let isSettled = false;
  const settleAttention = (isNeeded: boolean): void => {
    cancel();
    if (isNeeded && !isSettled) attend();
    isSettled = true;
  };
  const cancel = loop.timer(SHORT_COMMAND_MS, () => settleAttention(true));
  return settleAttention;
}
