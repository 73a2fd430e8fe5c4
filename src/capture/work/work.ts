import { PASSIVE } from '../../base/listeners.js';

/** The members of Node's resources by which we tell whether they are pending. */
export interface Resource {
  hasRef?(): boolean | undefined;
  unref?(): void;
  /** Of a timer that has fired or was cleared. */
  _destroyed?: boolean;
}

/** A request ends by calling back once. A handle, such as a timer, a socket or a child, may go on for ever. */
export type Kind = 'file' | 'dns' | 'crypto' | 'zlib' | 'handle';

export interface Work {
  /** As async_hooks names it, such as 'Timeout' or 'FSREQPROMISE'. */
  readonly type: string;
  readonly kind: Kind;
  /** Weak, because Node holds whatever can still call back. It lets go of a request that it has refused. */
  readonly resource: WeakRef<Resource>;
  /** When it began, or last called back. */
  activeAt: number;
  /** When the callback of a handle, or the code's first run, began the chain of requests that it is part of. */
  chainBeganAt: number;
}

/** Whether it would keep a process alive. */
export function isPending({ kind, resource }: Work): boolean {
  const alive = resource.deref();
  return alive !== undefined && (kind !== 'handle' || (!alive._destroyed && Boolean(alive.hasRef?.())));
}

/** A timer that is not referenced still fires, if something else keeps the process alive. */
export function mayCallBack(work: Work): boolean {
  const timer = work.type === 'Timeout' ? work.resource.deref() : undefined;
  return isPending(work) || (timer !== undefined && !timer._destroyed && !(PASSIVE in timer));
}
