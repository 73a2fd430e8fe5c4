// A pool calls `ref()` on a socket, a child or a worker for the code that takes it, and `unref()` when that is done. So
// do `fetch`, `http.Agent` and esbuild.
import type { ChildProcess } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { Worker } from 'node:worker_threads';
import { type Cancel, now } from '../base/clock.js';
import { childProcess, isNode, realProcess, workerThreads } from '../base/node.js';
import { type Method, patch } from '../capture/patch.js';
import type { Resource, Work } from '../capture/work/work.js';
import { currentGuest, type Guest } from './guest.js';

interface Kind {
  prototype: object;
  /** As async_hooks names it. */
  type: string;
  isOpen(handle: EventEmitter): boolean;
  /** A child's streams, whose events must go to the same program as its own. */
  streamsOf?(handle: EventEmitter): (EventEmitter | null | undefined)[];
}

interface Hold {
  guest: Guest;
  work: Work;
  /** Keeps the resource alive, because `work` has only a WeakRef to it. */
  resource: Resource;
  undos: Cancel[];
}

function kinds(): Kind[] {
  const isOwnStream = (socket: unknown): boolean => socket === process.stdout || socket === process.stderr;
  return [
    {
      prototype: realProcess.getBuiltinModule('node:net').Socket.prototype,
      type: 'TCPWRAP',
      isOpen: (socket: Socket) => !socket.destroyed && !isOwnStream(socket),
    },
    {
      prototype: childProcess.ChildProcess.prototype,
      type: 'PROCESSWRAP',
      isOpen: (child: ChildProcess) => child.exitCode === null && child.signalCode === null,
      streamsOf: (child: ChildProcess) => child.stdio,
    },
    { prototype: workerThreads.Worker.prototype, type: 'WORKER', isOpen: (worker: Worker) => worker.threadId !== -1 },
  ];
}

/** From a program's `ref()` to the next `unref()` or its end, a handle is its work and calls back as its code. */
export class SharedHandles {
  readonly #holds = new Map<EventEmitter, Hold>();
  readonly #undos: Cancel[];

  constructor() {
    this.#undos = (isNode ? kinds() : []).flatMap((kind) => [
      afterEachCall(kind.prototype, 'ref', (handle) => this.#take(handle, kind, currentGuest())),
      afterEachCall(kind.prototype, 'unref', (handle) => this.#release(handle)),
    ]);
  }

  heldBy(guest: Guest): Work[] {
    for (const [handle, { resource }] of this.#holds) if (!resource.hasRef?.()) this.#release(handle);
    return [...this.#holds.values()].filter((hold) => hold.guest === guest).map(({ work }) => work);
  }

  releaseAllOf(guest: Guest): void {
    for (const [handle, hold] of this.#holds) if (hold.guest === guest) this.#release(handle);
  }

  close(): void {
    for (const undo of this.#undos.splice(0)) undo();
  }

  #take(handle: EventEmitter, { type, isOpen, streamsOf }: Kind, guest: Guest | undefined): void {
    this.#release(handle);
    if (guest === undefined || guest.isOver || this.#undos.length === 0 || !isOpen(handle)) return;
    const resource = { hasRef: () => isOpen(handle) };
    const work: Work = { type, kind: 'handle', resource: new WeakRef(resource), activeAt: now(), chainBeganAt: now() };
    const emitters = [handle, ...(streamsOf?.(handle) ?? [])];
    const undos = emitters.flatMap((emitter) =>
      emitter ? [patch(emitter, 'emit', (emit) => asGuest(guest, emit))] : [],
    );
    this.#holds.set(handle, { guest, work, resource, undos });
  }

  #release(handle: EventEmitter): void {
    for (const undo of this.#holds.get(handle)?.undos.reverse() ?? []) undo();
    this.#holds.delete(handle);
  }
}

function afterEachCall(prototype: object, name: string, listener: (handle: EventEmitter) => void): Cancel {
  return patch(
    prototype,
    name,
    (method) =>
      function (...args) {
        const returned = method.apply(this, args);
        listener(this as EventEmitter);
        return returned;
      },
  );
}

/** Node would call back in the async context of whoever made the handle. */
function asGuest(guest: Guest, emit: Method): Method {
  return function (...args) {
    if (currentGuest() === guest) return emit.apply(this, args);
    let hadListeners: unknown = true;
    guest.attempt(() => {
      hadListeners = emit.apply(this, args);
    });
    return hadListeners;
  };
}
