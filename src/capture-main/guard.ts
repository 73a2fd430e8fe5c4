import type { Cancel } from '../base/clock.js';
import { realTimers } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { asyncHooks, realProcess } from '../base/node.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import { divert, divertConsoleStream, ScratchStream } from '../capture/divert.js';
import { WorkTracker } from '../capture/work/tracker.js';
import { mayCallBack, type Work } from '../capture/work/work.js';
import { currentGuest, type Guest, runAs, stopFollowingGuests } from './guest.js';
import { hookProcess } from './hook-process.js';
import { SharedHandles } from './shared-handles.js';

const LOOK_MS = 20;

/** We unref these once their program has exited. Sockets and children stay, since the host may be using them too. */
const ENDS_WITH_PROGRAM = ['Timeout', 'Immediate', 'TCPSERVERWRAP', 'PIPESERVERWRAP'];

let current: Guard | undefined;

/** Guards the host against `guest` from now on. */
export function admit(guest: Guest): Guard {
  current ??= new Guard();
  current.running.add(guest);
  return current;
}

/**
 * Keeps programs' exits and errors from the host: during their calls, and afterwards for as long as any of their code
 * may still run. One set of hooks serves them all, so that the cost does not grow with the calls.
 */
export class Guard {
  readonly running = new Set<Guest>();
  /** Those whose calls have ended, and that may have work left. */
  readonly #ended = new Set<Guest>();
  readonly #work = new WorkTracker(() => this.#guarded());
  readonly #shared = new SharedHandles();
  readonly #undos: Cancel[] = hookProcess();
  #leftoverUndos: Cancel[] | undefined;
  #cancelLook: Cancel = ignore;

  pendingWork(guest: Guest): Work[] {
    return [...this.#work.pending(guest), ...this.#shared.heldBy(guest)];
  }

  /** The call has ended. `liftIfIdle` must follow in a later turn. */
  callEnded(guest: Guest): void {
    this.running.delete(guest);
    this.#ended.add(guest);
    this.#shared.releaseAllOf(guest);
    this.#leftoverUndos ??= [this.#hookCallbacks(), ...silence(() => currentGuest()?.isSilenced ?? false)];
    this.#unrefIfExited(guest);
  }

  /** To be called between callbacks: inside one, a chain of requests may be between two of them. */
  liftIfIdle(): void {
    this.#cancelLook();
    for (const guest of this.#ended) {
      if (this.#work.started(guest).some(mayCallBack)) break;
      this.#work.forget(guest);
      this.#ended.delete(guest);
    }
    if (this.#ended.size > 0) {
      this.#cancelLook = runAs(undefined, () => realTimers.after(LOOK_MS, () => this.liftIfIdle(), false));
      return;
    }
    for (const undo of this.#leftoverUndos ?? []) undo();
    this.#leftoverUndos = undefined;
    if (this.running.size > 0 || current !== this) return;
    current = undefined;
    for (const undo of this.#undos) undo();
    this.#work.close();
    this.#shared.close();
    stopFollowingGuests();
  }

  /** A program that seemed to be done is taken up again if it starts something after all. */
  #guarded(): Guest | undefined {
    const guest = currentGuest();
    if (guest?.isOver) this.#ended.add(guest);
    return guest;
  }

  /** Around each callback of a program that has ended. It may set `process.exitCode`, which is no longer its own. */
  #hookCallbacks(): Cancel {
    const hostsCodes = new Map<number, typeof realProcess.exitCode>();
    const before = (id: number): void => {
      if (currentGuest()?.isOver) hostsCodes.set(id, realProcess.exitCode);
    };
    const after = (id: number): void => {
      if (!hostsCodes.has(id)) return;
      realProcess.exitCode = hostsCodes.get(id);
      hostsCodes.delete(id);
      this.#unrefIfExited(currentGuest());
    };
    const hook = asyncHooks.createHook({ before, after }).enable();
    return () => hook.disable();
  }

  #unrefIfExited(guest: Guest | undefined): void {
    if (!guest?.isSilenced) return;
    for (const { type, resource } of this.#work.pending(guest))
      if (ENDS_WITH_PROGRAM.includes(type)) resource.deref()?.unref?.();
  }
}

function silence(isSilenced: () => boolean): Cancel[] {
  return STREAM_NAMES.flatMap((name) => [
    ...divert(process[name], new ScratchStream(process[name]), isSilenced, ignore),
    divertConsoleStream(name, isSilenced),
  ]);
}
