import type { Cancel } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import type { Loop } from '../base/waiting.js';

const PAUSE_MS = 50;

export type Checked = { value: unknown } | { failure: 'timeout' | 'ended'; lastError: { cause: unknown } | undefined };

/** Calls `check`, one call at a time, until it gives something truthy. A call that hangs does not delay a failure. */
export function waitUntil(
  check: () => unknown,
  timeout: number,
  ended: Promise<unknown>,
  loop: Loop,
): Promise<Checked> {
  return new Promise((resolve) => {
    let isOver = false;
    let lastError: { cause: unknown } | undefined;
    let cancelPause: Cancel = ignore;
    const finish = (checked: Checked): void => {
      isOver = true;
      cancelPause();
      cancelTimeout();
      resolve(checked);
    };
    const attempt = async (): Promise<void> => {
      try {
        const value = await check();
        if (value) finish({ value });
      } catch (cause) {
        lastError = { cause };
      }
      if (!isOver) cancelPause = loop.timer(PAUSE_MS, attempt);
    };
    const cancelTimeout = loop.timer(timeout, () => finish({ failure: 'timeout', lastError }));
    // A turn later, so that a first check which is already true still counts.
    ended.then(() => loop.soon(() => finish({ failure: 'ended', lastError })));
    attempt();
  });
}
