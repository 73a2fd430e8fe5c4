import type { AsyncHook } from 'node:async_hooks';
import { now } from '../../base/clock.js';
import { asyncHooks } from '../../base/node.js';
import { type Method, patch } from '../patch.js';
import { isPending, type Kind, mayCallBack, type Resource, type Work } from './work.js';

const REQUESTS: [type: RegExp, kind: Kind][] = [
  [/^(?:FSREQ|FILEHANDLECLOSEREQ)/, 'file'],
  [/^(?:GETADDRINFOREQWRAP|GETNAMEINFOREQWRAP|QUERYWRAP)$/, 'dns'],
  [/^[A-Z\d]+REQUEST$/, 'crypto'],
  [/^ZLIB$/, 'zlib'],
];

/** These kinds are under way only from a call of this method. A synchronous crypto job returns its outcome as an array. */
const STARTED_BY: Partial<Record<Kind, string>> = { crypto: 'run', zlib: 'write' };

/** Handles do not say when they have closed. So those that are not pending are dropped once there are many. */
const PRUNE_FROM = 1024;

/** Follows what pieces of code have started, with one async hook for all of them. Bun reports nothing to it, and Deno only some kinds. */
export class WorkTracker<Owner> {
  readonly #byId = new Map<number, Work & { owner: Owner }>();
  readonly #byOwner = new Map<Owner, Set<number>>();
  readonly #hook: AsyncHook;
  #pruneAt = PRUNE_FROM;
  #chainBeganAt = now();

  /** `currentOwner` says whose code is running, if it is anyone's that is followed. */
  constructor(currentOwner: () => Owner | undefined) {
    const init = (id: number, type: string, _trigger: number, resource: Resource): void => {
      const owner = type === 'PROMISE' || type === 'TickObject' ? undefined : currentOwner();
      if (owner !== undefined) this.#follow(id, type, resource, owner);
    };
    this.#hook = asyncHooks.createHook({ init, before: (id) => this.#callsBack(id) }).enable();
  }

  /** What would keep a process of its own alive. To be asked between callbacks, when no microtask is waiting. */
  pending(owner: Owner): Work[] {
    return this.started(owner).filter(isPending);
  }

  /** Also what is pending but unreferenced, and some that has ended. */
  started(owner: Owner): Work[] {
    return Array.from(this.#byOwner.get(owner) ?? [], (id) => this.#byId.get(id) as Work);
  }

  forget(owner: Owner): void {
    for (const id of this.#byOwner.get(owner) ?? []) this.#byId.delete(id);
    this.#byOwner.delete(owner);
  }

  close(): void {
    this.#hook.disable();
  }

  #follow(id: number, type: string, resource: Resource, owner: Owner): void {
    const kind = resource.hasRef ? 'handle' : REQUESTS.find(([pattern]) => pattern.test(type))?.[1];
    if (kind === undefined) return;
    const add = (): void => {
      if (this.#byId.size >= this.#pruneAt) this.#prune();
      const times = { activeAt: now(), chainBeganAt: this.#chainBeganAt };
      this.#byId.set(id, { type, kind, resource: new WeakRef(resource), owner, ...times });
      this.#byOwner.set(owner, (this.#byOwner.get(owner) ?? new Set<number>()).add(id));
    };
    if (type === 'FSREQCALLBACK') beforeOncomplete(resource, () => this.#callsBack(id));
    const starter = STARTED_BY[kind];
    if (starter === undefined) add();
    else if (starter in resource)
      patch(resource, starter, (start) => (...args) => {
        const outcome = start.apply(resource, args);
        if (!Array.isArray(outcome)) add();
        return outcome;
      });
  }

  #callsBack(id: number): void {
    const work = this.#byId.get(id);
    if (work === undefined) return;
    work.activeAt = now();
    // setImmediate only yields, so a chain goes on through it.
    this.#chainBeganAt = work.kind === 'handle' && work.type !== 'Immediate' ? now() : work.chainBeganAt;
    if (work.kind !== 'handle') this.#remove(id);
  }

  #prune(): void {
    for (const [id, work] of this.#byId) if (!mayCallBack(work)) this.#remove(id);
    this.#pruneAt = Math.max(2 * this.#byId.size, PRUNE_FROM);
  }

  #remove(id: number): void {
    this.#byOwner.get(this.#byId.get(id)?.owner as Owner)?.delete(id);
    this.#byId.delete(id);
  }
}

/** mock-fs ends a request by calling its `oncomplete`, which async hooks do not see. */
function beforeOncomplete(request: Resource, listener: () => void): void {
  let oncomplete: Method | undefined;
  const set = (callback: Method): void => {
    oncomplete = (...args) => {
      listener();
      return callback.apply(request, args);
    };
  };
  Object.defineProperty(request, 'oncomplete', { get: () => oncomplete, set, configurable: true });
}
