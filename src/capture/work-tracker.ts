import type { AsyncHook } from 'node:async_hooks';
import { now } from '../base/clock.js';
import { PASSIVE } from '../base/listeners.js';
import { asyncHooks } from '../base/node.js';

/** The members of Node's resources by which we tell whether they are pending. */
interface Resource {
  hasRef?(): boolean | undefined;
  unref?(): void;
  /** Of a timer that has fired or was cleared. */
  _destroyed?: boolean;
  /** Starts a crypto job. A synchronous one returns its outcome as an array, and never calls back. */
  run?(): unknown;
  /** Of a zlib handle, while it works on a chunk. */
  buffer?: unknown;
}

/** A request ends by calling back once. A handle, such as a timer, a socket or a child, may go on for ever. */
type Kind = 'file' | 'dns' | 'crypto' | 'zlib' | 'handle';

export interface Work {
  /** As async_hooks names it, such as 'Timeout' or 'FSREQPROMISE'. */
  readonly type: string;
  readonly kind: Kind;
  readonly resource: Resource;
  /** When it began, or last called back. */
  activeAt: number;
  /** When the callback of a handle, or the code's first run, began the chain of requests that it is part of. */
  chainBeganAt: number;
}

const REQUESTS: [type: RegExp, kind: Kind][] = [
  [/^(?:FSREQ|FILEHANDLECLOSEREQ)/, 'file'],
  [/^(?:GETADDRINFOREQWRAP|GETNAMEINFOREQWRAP|QUERYWRAP)$/, 'dns'],
  [/^[A-Z\d]+REQUEST$/, 'crypto'],
  [/^ZLIB$/, 'zlib'],
];

/** Handles do not say when they have closed. So those that are not pending are dropped once there are many. */
const PRUNE_FROM = 1024;

/** Follows what pieces of code have started, with one async hook for all of them. Bun and Deno report nothing to it. */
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
      if (owner !== undefined) this.#add(id, type, resource, owner);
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

  #add(id: number, type: string, resource: Resource, owner: Owner): void {
    const kind = resource.hasRef ? 'handle' : REQUESTS.find(([pattern]) => pattern.test(type))?.[1];
    if (kind === undefined || (kind === 'crypto' && resource.run === undefined)) return;
    if (kind === 'crypto') this.#dropIfSynchronous(id, resource);
    if (this.#byId.size >= this.#pruneAt) this.#prune();
    this.#byId.set(id, { type, kind, resource, owner, activeAt: now(), chainBeganAt: this.#chainBeganAt });
    this.#byOwner.set(owner, (this.#byOwner.get(owner) ?? new Set<number>()).add(id));
  }

  #dropIfSynchronous(id: number, job: Resource): void {
    const { run } = job;
    job.run = () => {
      const outcome = run?.call(job);
      if (Array.isArray(outcome)) this.#remove(id);
      return outcome;
    };
  }

  #callsBack(id: number): void {
    const work = this.#byId.get(id);
    if (work === undefined) return;
    work.activeAt = now();
    // setImmediate only yields, so a chain goes on through it.
    this.#chainBeganAt = work.kind === 'handle' && work.type !== 'Immediate' ? now() : work.chainBeganAt;
    if (work.kind !== 'handle' && work.kind !== 'zlib') this.#remove(id);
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

/** A timer that is not referenced still fires, if something else keeps the process alive. */
export function mayCallBack(work: Work): boolean {
  return isPending(work) || (work.type === 'Timeout' && !work.resource._destroyed && !(PASSIVE in work.resource));
}

function isPending({ kind, resource }: Work): boolean {
  if (kind === 'handle') return !resource._destroyed && Boolean(resource.hasRef?.());
  return kind !== 'zlib' || Boolean(resource.buffer);
}
