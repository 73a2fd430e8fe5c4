import { ownError } from './call-site.js';
import { os, util } from './node.js';

export type CodedError = Error & { code?: string };

export function codedError(message: string, code: string | undefined): CodedError {
  return ownError(Object.assign(new Error(message), code === undefined ? {} : { code }));
}

export function refuse(feature: string, reason: string): never {
  throw codedError(`${feature} is not available: ${reason}`, 'ERR_NOT_SUPPORTED');
}

export function isUnsupported(error: unknown): boolean {
  return codeOf(error) === 'ERR_NOT_SUPPORTED';
}

export function errorFromErrno(errno: number): CodedError {
  // libuv has words for most errors, but not for all: ENOEXEC is one that it lacks.
  const name = Object.entries(os.constants.errno).find(([, value]) => value === errno)?.[0] ?? `errno ${errno}`;
  const [code, text] = util.getSystemErrorMap().get(-errno) ?? [name, 'system error'];
  return codedError(`${code}: ${text}`, code);
}

/** Says what was being attempted, and keeps the system's code. */
export function explained(attempt: string, cause: unknown): CodedError {
  return withCause(codedError(`${attempt} (${messageOf(cause)})`, codeOf(cause)), cause);
}

export function withCause<Thrown extends Error>(error: Thrown, cause: unknown): Thrown {
  return Object.defineProperty(error, 'cause', { value: cause, configurable: true, writable: true });
}

// No `instanceof Error` below: under Jest, Node's own errors come from another realm.
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | undefined)?.message;
  if (typeof message === 'string') return message;
  return typeof error === 'string' ? error : util.inspect(error);
}

export function isOutOfDescriptors(error: unknown): boolean {
  return codeOf(error) === 'EMFILE' || codeOf(error) === 'ENFILE';
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | undefined)?.then === 'function';
}

export function ignore(): void {}
