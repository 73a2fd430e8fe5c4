import { fs, os, realProcess } from './node.js';

/** Taken now, before a test can spy on it. */
const kill = realProcess.kill.bind(realProcess);

/** Also on Windows, which has no such signal. */
export const SIGPIPE_STATUS = 141;

/** Its loader is the library itself, which Debian keeps under another name. */
const MUSL_LIBRARY = /\/ld-musl-\w+\.so\.1$|-linux-musl\/libc\.so$/m;

/** Real-time signals have no entry in `os.constants`; they are named as `kill -s` accepts them. */
export function signalName(number: number): string {
  const named = Object.entries(os.constants.signals).find(([, value]) => value === number);
  if (named !== undefined) return named[0];
  const offset = number - firstRealTimeSignal();
  if (offset < 0) return `SIG${number}`;
  return offset === 0 ? 'SIGRTMIN' : `SIGRTMIN+${offset}`;
}

export function signalNumber(name: string): number | undefined {
  if (isSignalName(name)) return os.constants.signals[name];
  const [isKnown, number, offset = 0] = /^SIG(?:(\d+)|RTMIN(?:\+(\d+))?)$/.exec(name) ?? [];
  if (!isKnown) return undefined;
  return number === undefined ? firstRealTimeSignal() + Number(offset) : Number(number);
}

/** The C library keeps those from 32 on for itself: glibc two of them, and musl three. */
function firstRealTimeSignal(): number {
  try {
    return MUSL_LIBRARY.test(fs.readFileSync('/proc/self/maps', 'latin1')) ? 35 : 34;
  } catch {
    return 34;
  }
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
