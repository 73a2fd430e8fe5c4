import { type Cancel, realTimers } from './clock.js';
import { ignore } from './errors.js';
import { PASSIVE } from './listeners.js';
import { isExiting, isMainThread, realProcess } from './node.js';

/** So long that a script's commands share one helper, even with other work between them. */
const IDLE_MS = 3000;

/** Counts the users of a helper process or thread. It is dismissed once idle for a while, or as the process ends. */
export class IdleWatch {
  readonly #dismiss: (mayWait: boolean) => void;
  readonly #unsubscribe: Cancel;
  #users = 0;
  #cancelTimer: Cancel = ignore;

  /** `mayWait` says whether dismissing may keep the event loop going for a moment. */
  constructor(dismiss: (mayWait: boolean) => void) {
    this.#dismiss = dismiss;
    this.#unsubscribe = onEnding((mayWait) => this.#dismissIfIdle(mayWait));
  }

  /** Returns what to call, once, when the use is over. */
  use(): Cancel {
    this.#users += 1;
    this.#cancelTimer();
    return () => {
      this.#users -= 1;
      if (isExiting()) this.#dismissIfIdle(false);
      else if (this.#users === 0) this.#cancelTimer = realTimers.after(IDLE_MS, () => this.#dismissIfIdle(true), false);
    };
  }

  #dismissIfIdle(mayWait: boolean): void {
    if (this.#users > 0) return;
    this.#cancelTimer();
    this.#unsubscribe();
    this.#dismiss(mayWait);
  }
}

type Subscriber = (mayWait: boolean) => void;

/** Jest loads the library anew for each file. All copies share one listener, or the eleventh would cause a warning. */
const SUBSCRIBERS = Symbol.for('capture-exec.idle-helpers.v1');

type EndingListener = (() => void) & { [SUBSCRIBERS]: Set<Subscriber> };

/** For a process that is about to end without an 'exit' event. */
export function dismissIdleHelpers(): void {
  findListener()?.();
}

function onEnding(subscriber: Subscriber): Cancel {
  const listener = findListener() ?? addListener();
  const subscribers = listener[SUBSCRIBERS].add(subscriber);
  return () => {
    subscribers.delete(subscriber);
    if (subscribers.size === 0) realProcess.off('beforeExit', listener).off('exit', listener);
  };
}

function findListener(): EndingListener | undefined {
  return realProcess.listeners('beforeExit').find((each): each is EndingListener => SUBSCRIBERS in each);
}

function addListener(): EndingListener {
  const subscribers = new Set<Subscriber>();
  const notify = (): void => {
    // One more turn means one more 'beforeExit', which the application's own listeners must not get. In a worker that
    // is the lesser harm, since no other thread would ever reap its child.
    const mayWait = !isMainThread || realProcess.listenerCount('beforeExit') <= 1;
    for (const subscriber of subscribers) subscriber(mayWait);
  };
  const listener = Object.assign(notify, { [SUBSCRIBERS]: subscribers, [PASSIVE]: true });
  realProcess.on('beforeExit', listener).on('exit', listener);
  return listener;
}
