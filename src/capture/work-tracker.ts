import type { AsyncHook } from 'node:async_hooks';
import { asyncHooks } from '../base/node.js';

interface Resource {
  hasRef?(): boolean | undefined;
  _destroyed?: boolean;
}

const FILE_REQUEST = /^FSREQ/;
const PRUNE_FROM = 1024;

/** Follows what some code has started and is still waiting for. */
export class PendingWork {
  readonly #fileRequests = new Set<number>();
  /** Timers, sockets, children and the like. */
  #handles: Resource[] = [];
  #pruneAt = PRUNE_FROM;
  readonly #hook: AsyncHook;

  /** `isOurs` says whether the code that runs now is the code to follow. */
  constructor(isOurs: () => boolean) {
    this.#hook = asyncHooks
      .createHook({
        init: (id, type, _trigger, resource: Resource) => {
          if (type === 'PROMISE' || type === 'TickObject' || !isOurs()) return;
          if (FILE_REQUEST.test(type)) this.#fileRequests.add(id);
          else if (resource.hasRef && this.#handles.push(resource) > this.#pruneAt) this.#prune();
        },
        after: (id) => this.#fileRequests.delete(id),
      })
      .enable();
  }

  get hasFileRequests(): boolean {
    return this.#fileRequests.size > 0;
  }

  /** Whether it would keep a process alive. */
  get exists(): boolean {
    return this.hasFileRequests || this.#handles.some(isAlive);
  }

  close(): void {
    this.#hook.disable();
  }

  #prune(): void {
    // Not the newest, which is still being constructed.
    this.#handles = this.#handles.filter((handle, index, all) => index === all.length - 1 || isAlive(handle));
    this.#pruneAt = Math.max(2 * this.#handles.length, PRUNE_FROM);
  }
}

function isAlive(handle: Resource): boolean {
  return !handle._destroyed && Boolean(handle.hasRef?.());
}
