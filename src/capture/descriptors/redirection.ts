import type { AsyncHook } from 'node:async_hooks';
import { refuse } from '../../base/errors.js';
import { asyncHooks } from '../../base/node.js';
import { STREAM_FDS, STREAM_NAMES, type StreamName } from '../../base/vocabulary.js';
import type { BorrowedDescriptor, DescriptorControl } from '../../host/host.js';
import { type Frame, isWithin, type Redirection, type Scope } from '../scope.js';

type Targets = Partial<Record<StreamName, number>>;

/** Points descriptors 1 and 2 at the innermost capture that takes them, and back when the last one ends. */
export class DescriptorRedirection implements Redirection {
  readonly #control: DescriptorControl;
  readonly #scope: Scope;
  readonly #borrowed: Record<StreamName, BorrowedDescriptor>;
  readonly #targets = new Map<Frame, Targets>();
  readonly #exempt = new WeakSet<Frame>();
  /** Where each descriptor points now; absent while it is the original. */
  #current: Targets = {};
  #contextHook: AsyncHook | undefined;

  constructor(control: DescriptorControl, scope: Scope) {
    this.#control = control;
    this.#scope = scope;
    for (const name of STREAM_NAMES) releaseCorked(process[name]);
    if (control.losesWatch && hasBacklog()) {
      const why =
        'Node is still writing earlier output, the rest of which this system would lose; wait until it has drained';
      refuse("level: 'fd'", why);
    }
    const stdout = control.borrow(STREAM_FDS.stdout);
    try {
      this.#borrowed = { stdout, stderr: control.borrow(STREAM_FDS.stderr) };
    } catch (error) {
      stdout.original.close();
      throw error;
    }
    if (hasBacklog()) this.#followContext();
  }

  get frames(): Frame[] {
    return [...this.#targets.keys()];
  }

  originalFd(name: StreamName): number | undefined {
    return this.#targetOf(name) === undefined ? undefined : this.#borrowed[name].original.fd;
  }

  add(frame: Frame, targets: Targets): void {
    this.#targets.set(frame, targets);
  }

  remove(frame: Frame): void {
    this.#targets.delete(frame);
    this.update();
    if (this.#targets.size > 0) return;
    this.#contextHook?.disable();
    for (const { original } of Object.values(this.#borrowed)) original.close();
    this.#scope.redirection = undefined;
  }

  exempt(frame: Frame): void {
    this.#exempt.add(frame);
    this.#followContext();
  }

  update(): void {
    this.#point(this.#isCaptured(this.#scope.context.getStore()));
  }

  #isCaptured(from: Frame | undefined): boolean {
    if (isWithin(from, (frame) => this.#targets.has(frame))) return true;
    return !isWithin(from, (frame) => this.#exempt.has(frame)) && !(this.#contextHook && hasBacklog());
  }

  /**
   * Switches around each callback. `uncaptured` needs that, and so does a write that Node began before the capture: it
   * finishes between callbacks, to whatever the descriptor is by then.
   */
  #followContext(): void {
    const outer: (Frame | undefined)[] = [];
    this.#contextHook ??= asyncHooks
      .createHook({
        before: () => {
          outer.push(this.#scope.context.getStore());
          this.update();
        },
        after: () => {
          outer.pop();
          this.#point(this.#isCaptured(outer.at(-1)));
        },
      })
      .enable();
  }

  #point(captured: boolean): void {
    for (const name of STREAM_NAMES) {
      const target = captured ? this.#targetOf(name) : undefined;
      if (target === this.#current[name]) continue;
      // What C code has buffered belongs to where the descriptor pointed when it was written.
      this.#control.flushC();
      if (this.#current[name] === undefined && process[name].writableLength === 0)
        this.#borrowed[name].stopWatching?.();
      this.#borrowed[name].pointAt(target);
      if (target === undefined) delete this.#current[name];
      else this.#current[name] = target;
    }
  }

  #targetOf(name: StreamName): number | undefined {
    let stream = name;
    for (const frame of this.frames.toReversed()) {
      if (frame.merges) stream = 'stdout';
      const target = this.#targets.get(frame)?.[stream];
      if (target !== undefined) return target;
    }
    return stream === name ? undefined : this.#borrowed[stream].original.fd;
  }
}

function hasBacklog(): boolean {
  return STREAM_NAMES.some((name) => process[name].writableLength > 0);
}

/** Sends on what was corked before the capture, and leaves the stream as corked as it was. */
function releaseCorked(stream: NodeJS.WriteStream): void {
  const depth = stream.writableCorked;
  for (let count = 0; count < depth; count += 1) stream.uncork();
  for (let count = 0; count < depth; count += 1) stream.cork();
}
