import { os, realProcess } from './node.js';

/** Taken now, before a test can spy on it. */
const kill = realProcess.kill.bind(realProcess);

/** Also on Windows, which has no such signal. */
export const SIGPIPE_STATUS = 141;
const LINUX_SIGRTMIN = 34;
const LINUX_SIGRTMAX = 64;

/** Real-time signals have no entry in `os.constants`; they are named as `kill -s` accepts them. */
export function signalName(number: number): string {
  const named = Object.entries(os.constants.signals).find(([, value]) => value === number);
  if (named !== undefined) return named[0];
  if (number < LINUX_SIGRTMIN) return `SIG${number}`;
  return number === LINUX_SIGRTMIN ? 'SIGRTMIN' : `SIGRTMIN+${number - LINUX_SIGRTMIN}`;
}

export function signalNumber(name: string): number | undefined {
  if (isSignalName(name)) return os.constants.signals[name];
  for (let number = 1; number <= LINUX_SIGRTMAX; number += 1) if (signalName(number) === name) return number;
  return undefined;
}

/** How a shell reports a process that died of it. */
export function statusOfSignal(name: string): number {
  return 128 + (signalNumber(name) ?? 0);
}

export function isSignalName(name: unknown): name is NodeJS.Signals {
  return typeof name === 'string' && Object.hasOwn(os.constants.signals, name);
}

/** Whether the signal was sent. The process may be gone, or another user's. */
export function trySignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return kill(pid, signal);
  } catch {
    return false;
  }
}
