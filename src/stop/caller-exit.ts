import { dismissIdleHelpers } from '../base/idle.js';
import { PASSIVE } from '../base/listeners.js';
import { realProcess } from '../base/node.js';
import { statusOfSignal } from '../base/signals.js';
import type { Loop } from '../base/waiting.js';
import { host } from '../host/index.js';
import { BlockingLoop } from '../loop/blocking-loop.js';
import { FatalSignalListener } from './fatal-signals.js';
import { trapFatalSignals } from './traps.js';

/** Does its work on `loop`, which runs to the end before the caller goes. `signal` is what is killing the caller. */
export type ExitHook = (loop: Loop, signal: NodeJS.Signals | undefined) => void;

/** Calls back once no listener is left on the hook's account. */
export type RemoveHook = (onRemoved: () => void) => void;

const hooks = new Set<ExitHook>();
/** Those whose runs are over. */
const leaving = new Set<ExitHook>();
const exitListener = Object.assign(() => runHooks(undefined), { [PASSIVE]: true });
const signals = new FatalSignalListener(die);

/** Runs `hook` if the caller exits, or dies of SIGINT, SIGTERM or SIGHUP. It still dies as it would have. */
export function beforeCallerEnds(hook: ExitHook, loop: Loop): RemoveHook {
  if (hooks.size === 0) realProcess.on('exit', exitListener);
  hooks.add(hook);
  if (!loop.blocking) signals.start();
  const disarmTraps = loop.blocking ? trapFatalSignals(loop, die) : undefined;
  return (onRemoved) => {
    disarmTraps?.();
    leaving.add(hook);
    if (!loop.blocking && leaving.size >= hooks.size) signals.standAside();
    // One more turn delivers a signal that Node has caught.
    loop.soon(() => {
      hooks.delete(hook);
      leaving.delete(hook);
      if (hooks.size === 0) removeListeners();
      onRemoved();
    });
  };
}

function die(signal: NodeJS.Signals): void {
  runHooks(signal);
  removeListeners();
  dieOf(signal);
}

/** Any passive listener that is left gets the signal in its turn, and raises it again itself. */
export function dieOf(signal: NodeJS.Signals): void {
  dismissIdleHelpers();
  // The first process of a container cannot die of a signal, so it says what a shell would.
  if (process.pid === 1) realProcess.exit(statusOfSignal(signal));
  host().raise(signal);
}

function runHooks(signal: NodeJS.Signals | undefined): void {
  const loop = new BlockingLoop();
  for (const hook of hooks) hook(loop, signal);
  hooks.clear();
  loop.run();
}

function removeListeners(): void {
  realProcess.off('exit', exitListener);
  signals.stop();
}
