import type { EventEmitter } from 'node:events';

export type Listener = (...args: unknown[]) => unknown;
export type EventName = string | symbol;

export interface OwnedListener<Owner> {
  event: EventName;
  listener: Listener;
  owner: Owner;
}

/** Notes on whose behalf each listener is added to an emitter that captures or programs share with their host. */
export class ListenerOwners<Owner> {
  /** Those that are still on the emitter. */
  readonly owned: OwnedListener<Owner>[] = [];
  readonly #emitter: EventEmitter;
  readonly #onAdded: (event: EventName, listener: Listener) => void;
  readonly #onRemoved: (event: EventName, listener: Listener) => void;

  /** `ownerOf` is asked as a listener is added. `onOtherRemoved` hears of the removal of one that has no owner. */
  constructor(
    emitter: EventEmitter,
    ownerOf: (event: EventName, listener: Listener) => Owner | undefined,
    onOtherRemoved?: (event: EventName, listener: Listener) => void,
  ) {
    this.#emitter = emitter;
    this.#onAdded = (event, listener) => {
      const owner = ownerOf(event, listener);
      if (owner !== undefined) this.owned.push({ event, listener, owner });
    };
    this.#onRemoved = (event, raw) => {
      const listener = unwrap(raw);
      const index = this.owned.findLastIndex((each) => each.event === event && each.listener === listener);
      if (index === -1) onOtherRemoved?.(event, listener);
      else this.owned.splice(index, 1);
    };
    emitter.on('removeListener', this.#onRemoved).on('newListener', this.#onAdded);
  }

  /** Calls only the listeners that `isWanted`, and says whether there were any. */
  emit(
    isWanted: (listener: Listener, owner: Owner | undefined) => boolean,
    event: string,
    ...args: unknown[]
  ): boolean {
    const ownerOf = (listener: Listener): Owner | undefined =>
      this.owned.find((each) => each.event === event && each.listener === listener)?.owner;
    const wanted = (this.#emitter.rawListeners(event) as Listener[]).filter((raw) =>
      isWanted(unwrap(raw), ownerOf(unwrap(raw))),
    );
    for (const raw of wanted) raw.apply(this.#emitter, args);
    return wanted.length > 0;
  }

  close(): void {
    this.#emitter.off('removeListener', this.#onRemoved).off('newListener', this.#onAdded);
  }
}

/** `once` adds a wrapper, which has the listener itself as a member. */
export function unwrap(raw: Listener): Listener {
  return Reflect.get(raw, 'listener') ?? raw;
}
