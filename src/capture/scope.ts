import type { AsyncLocalStorage } from 'node:async_hooks';
import { ignore } from '../base/errors.js';
import type { StreamName } from '../base/vocabulary.js';

/** A stream that a capture takes. */
export interface Intake {
  write(chunk: string | Buffer): void;
}

/** One call of `capture` or `uncaptured`. Copies of this library call into each other's frames: keep the shape. */
export interface Frame {
  readonly parent: Frame | undefined;
  active: boolean;
  readonly merges: boolean;
  readonly intakes: Partial<Record<StreamName, Intake>>;
  /** Holds this capture's own counters and indentation. */
  console?: Console;
  /** The program is exiting: ends the capture, completes its tees, and passes on what was only in memory. */
  rescue(): void;
}

/** The frame of `uncaptured`: no parent, so its writes meet no capture. */
export function escapeFrame(): Frame {
  return { parent: undefined, active: false, merges: false, intakes: {}, rescue: ignore };
}

/** What all captures share while any is active. */
export interface Scope {
  readonly context: AsyncLocalStorage<Frame | undefined>;
  readonly frames: Set<Frame>;
  /** Present while descriptors are redirected. */
  redirection: Redirection | undefined;
  removeHooks(): void;
}

export interface Redirection {
  readonly frames: Frame[];
  /** Where a stream really goes, if its descriptor has been taken. */
  originalFd(name: StreamName): number | undefined;
  add(frame: Frame, targets: Partial<Record<StreamName, number>>): void;
  remove(frame: Frame): void;
  /** Points the descriptors as the current async context requires. */
  update(): void;
  /** From now on, descriptors follow the async context, and this frame's go past the captures. */
  exempt(frame: Frame): void;
}

/** On the global object, so that captures nest across copies of the library, such as its ESM and CommonJS builds. */
const SCOPE = Symbol.for('capture-exec.scope.v2');

export function currentScope(): Scope | undefined {
  return Reflect.get(globalThis, SCOPE);
}

export function publishScope(scope: Scope | undefined): void {
  if (scope) Object.defineProperty(globalThis, SCOPE, { value: scope, configurable: true });
  else Reflect.deleteProperty(globalThis, SCOPE);
}

/** The innermost capture that takes a write to `name`, or else the real stream that it is bound for. */
export function route(from: Frame | undefined, name: StreamName): Intake | StreamName {
  let stream = name;
  for (let frame = from; frame; frame = frame.parent) {
    if (!frame.active) continue;
    if (frame.merges) stream = 'stdout';
    const intake = frame.intakes[stream];
    if (intake) return intake;
  }
  return stream;
}

export function isWithin(from: Frame | undefined, test: (frame: Frame) => boolean): boolean {
  for (let frame = from; frame; frame = frame.parent) if (test(frame)) return true;
  return false;
}

export function runIn<T>(scope: Scope, frame: Frame | undefined, fn: () => T): T {
  try {
    return scope.context.run(frame, () => {
      scope.redirection?.update();
      return fn();
    });
  } finally {
    scope.redirection?.update();
  }
}

/** Innermost first, so that each passes its output to a capture that is still there. */
export function rescueFrames(scope: Scope, within?: Frame): void {
  for (const frame of [...scope.frames].reverse()) {
    if (within === undefined || isWithin(frame.parent, (outer) => outer === within)) frame.rescue();
  }
}
