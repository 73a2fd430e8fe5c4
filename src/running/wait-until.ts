import type { Cancel } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import type { Loop } from '../base/waiting.js';

const PAUSE_MS = 50;

/** Once the command has ended, how long a call of the check may take. */
const PATIENCE_MS = 1000;

export type Checked = { value: unknown } | { failure: 'timeout' | 'ended'; lastError: { cause: unknown } | undefined };

/** Calls back once the command has ended, and soon if it has already. */
export type WhenEnded = (listener: () => void) => Cancel;

/**
 * Calls `check`, one call at a time, until it gives something truthy. Only a call that began after the command's end can
 * tell that it never will.
 */
export function waitUntil(check: () => unknown, timeout: number, whenEnded: WhenEnded, loop: Loop): Promise<Checked> {
  return new Promise((resolve) => {
    let isOver = false;
    let hasEnded = false;
    let isCalling = false;
    let lastError: { cause: unknown } | undefined;
    let cancelTimer: Cancel = ignore;
    const setTimer = (ms: number, callback: () => void): void => {
      cancelTimer();
      cancelTimer = loop.timer(ms, callback);
    };
    const finish = (checked: Checked): void => {
      isOver = true;
      cancelTimer();
      cancelTimeout();
      stopListening();
      resolve(checked);
    };
    const giveUp = (): void => finish({ failure: hasEnded ? 'ended' : 'timeout', lastError });
    const attempt = async (): Promise<void> => {
      const isLast = hasEnded;
      if (isLast) setTimer(PATIENCE_MS, giveUp);
      isCalling = true;
      try {
        const value = await check();
        if (value) finish({ value });
      } catch (cause) {
        lastError = { cause };
      }
      isCalling = false;
      if (isOver) return;
      if (isLast) giveUp();
      else setTimer(hasEnded ? 0 : PAUSE_MS, attempt);
    };
    const cancelTimeout = loop.timer(timeout, giveUp);
    const stopListening = whenEnded(() => {
      hasEnded = true;
      if (isCalling) setTimer(PATIENCE_MS, giveUp);
      else attempt();
    });
    attempt();
  });
}
