const DEEPEST = 8;

let depth = 0;
const postponed: (() => void)[] = [];

/**
 * Delivers a write, which may cause one in the enclosing capture, and so on. Past some depth the rest wait until the
 * stack has unwound, which is still before the first write returns.
 */
export function relay(bytes: Buffer, deliver: (bytes: Buffer) => void): void {
  if (depth >= DEEPEST) {
    const copy = Buffer.from(bytes);
    postponed.push(() => deliver(copy));
    return;
  }
  depth += 1;
  try {
    deliver(bytes);
    while (depth === 1 && postponed.length > 0) postponed.shift()?.();
  } finally {
    depth -= 1;
  }
}
