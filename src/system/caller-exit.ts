import { BlockingLoop } from './blocking-loop.js';
import { type Override, trapSignal, useDefaultAction } from './dispositions.js';
import { findLibc } from './libc.js';
import type { Loop } from './loop.js';
import { hostProcess } from './packages.js';

/** Does its work on `loop`, which runs to the end before the caller goes. `signal` is what is killing the caller. */
export type LastWill = (loop: Loop, signal: NodeJS.Signals | undefined) => void;

/** Withdraws a will, and calls back once no listener is left on its account. */
export type Withdraw = (onWithdrawn: () => void) => void;

const FATAL_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const TRAP_CHECK_MS = 25;

/** Marks the listeners of every copy of this library, none of which keeps the caller alive. */
const PASSIVE = Symbol.for('capture-exec.passive-listener');

const wills = new Set<LastWill>();
const withdrawing = new Set<LastWill>();
const suspended = new Map<NodeJS.Signals, Override>();
let listening = false;

/** Runs `will` if the caller exits, or dies of SIGINT, SIGTERM or SIGHUP. It still dies as it would have. */
export function beforeCallerEnds(will: LastWill, loop: Loop): Withdraw {
  if (wills.size === 0) hostProcess.on('exit', onExit);
  wills.add(will);
  resumeSignals();
  const stopGuarding = loop.blocking ? trapSignals(loop) : listenForSignals(will, loop);
  return (onWithdrawn) =>
    stopGuarding(() => {
      wills.delete(will);
      if (wills.size === 0) removeListeners();
      onWithdrawn();
    });
}

function listenForSignals(will: LastWill, loop: Loop): Withdraw {
  // First in line, so as to count a `once` listener before it removes itself.
  if (!listening) for (const signal of FATAL_SIGNALS) hostProcess.prependListener(signal, onSignal);
  listening = true;
  return (onWithdrawn) => {
    // Node drops a signal that it has caught but not yet delivered when the last listener goes. So stop catching
    // first, and give the loop one turn to deliver.
    withdrawing.add(will);
    if (withdrawing.size === wills.size) suspendSignals();
    loop.soon(() => {
      withdrawing.delete(will);
      onWithdrawn();
    });
  };
}

/** Listeners cannot run during a blocking call. Without libc, the caller then dies at once and alone. */
function trapSignals(loop: Loop): Withdraw {
  const libc = findLibc();
  if (libc === undefined || !isMainThread()) return (onWithdrawn) => onWithdrawn();
  const traps = FATAL_SIGNALS.filter(isFatal).map((signal) => ({ signal, trap: trapSignal(libc, signal) }));
  const disarm = (): void => {
    const [caught] = traps.splice(0).filter(({ trap }) => trap.restore());
    if (caught !== undefined) die(caught.signal);
  };
  const check = (): void => {
    stopChecking = loop.timer(TRAP_CHECK_MS, check);
    if (traps.some(({ trap }) => trap.isDefault())) disarm();
  };
  let stopChecking = loop.timer(TRAP_CHECK_MS, check);
  return (onWithdrawn) => {
    stopChecking();
    disarm();
    onWithdrawn();
  };
}

const onSignal = Object.assign((signal: NodeJS.Signals): void => void (isFatal(signal) && die(signal)), {
  [PASSIVE]: true,
});

function onExit(): void {
  executeWills(undefined);
}

function die(signal: NodeJS.Signals): void {
  executeWills(signal);
  removeListeners();
  // Any passive listener that is left gets this signal in its turn, and raises it again itself.
  hostProcess.kill(hostProcess.pid, process.platform === 'win32' && signal === 'SIGHUP' ? 'SIGINT' : signal);
}

function executeWills(signal: NodeJS.Signals | undefined): void {
  const loop = new BlockingLoop();
  for (const will of wills) will(loop, signal);
  wills.clear();
  loop.run();
}

/** Whether the caller has no handler of its own. signal-exit, like us, only listens in order to die afterwards. */
function isFatal(signal: NodeJS.Signals): boolean {
  type Counter = { count?: number } | undefined;
  const signalExit4: Counter = Reflect.get(globalThis, Symbol.for('signal-exit emitter'));
  const signalExit3: Counter = Reflect.get(hostProcess, '__signal_exit_emitter__');
  const others = hostProcess.listeners(signal).filter((listener) => !(PASSIVE in listener));
  return others.length <= (signalExit4?.count ?? 0) + (signalExit3?.count ?? 0);
}

function suspendSignals(): void {
  const libc = findLibc();
  if (libc === undefined || !isMainThread()) return;
  for (const signal of FATAL_SIGNALS) {
    if (listening && hostProcess.listenerCount(signal) === 1) suspended.set(signal, useDefaultAction(libc, signal));
  }
}

function resumeSignals(): void {
  for (const [signal, override] of suspended) if (hostProcess.listenerCount(signal) > 0) override.restore();
  suspended.clear();
}

function removeListeners(): void {
  hostProcess.off('exit', onExit);
  if (listening) for (const signal of FATAL_SIGNALS) hostProcess.off(signal, onSignal);
  listening = false;
  resumeSignals();
}

/** Workers get no signals. Node marks `abort` as disabled in them; loading `worker_threads` to ask takes milliseconds. */
function isMainThread(): boolean {
  return !('disabled' in hostProcess.abort);
}
