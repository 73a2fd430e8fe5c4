/** Marks the listeners on `process` and the idle timers of every copy of this library, which do nothing for the caller. */
export const PASSIVE = Symbol.for('capture-exec.passive-listener');

interface Subscription<Event> {
  listeners: Set<(event: Event) => void>;
  detach: () => void;
}

/**
 * Lets any number of calls listen to one signal or stream through a single listener of Node's, which would otherwise
 * print a leak warning at the eleventh.
 */
export function sharedListener<Target extends object, Event>(
  attach: (target: Target, notify: (event: Event) => void) => () => void,
): (target: Target, listener: (event: Event) => void) => () => void {
  const subscriptions = new WeakMap<Target, Subscription<Event>>();
  return (target, listener) => {
    let subscription = subscriptions.get(target);
    if (subscription === undefined) {
      const all = new Set<(event: Event) => void>();
      const notify = (event: Event): void => {
        for (const each of [...all]) each(event);
      };
      subscription = { listeners: all, detach: attach(target, notify) };
      subscriptions.set(target, subscription);
    }
    const { listeners, detach } = subscription;
    listeners.add(listener);
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      subscriptions.delete(target);
      detach();
    };
  };
}
