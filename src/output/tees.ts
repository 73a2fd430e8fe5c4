import { codeOf, explained } from '../base/errors.js';
import { fs } from '../base/node.js';
import type { OutputPlan, TeeDestination } from '../base/vocabulary.js';
import { type Loop, retry } from '../base/waiting.js';
import { DescriptorSink, type Sink, type SinkEvents, StreamSink } from '../channels/sinks.js';
import type { OutputEvents } from './events.js';
import { openTeeFile, type TeeFile } from './tee-file.js';

/** The tee targets of one call. Opening changes no existing file: that waits for `commit`, once the work has begun. */
export class Tees {
  readonly #plan: OutputPlan;
  readonly #loop: Loop;
  readonly #events: OutputEvents;
  /** By target, and for files by identity too, so that two names for one file do not overwrite each other. */
  readonly #sinks = new Map<TeeDestination, Sink>();
  readonly #files: TeeFile[] = [];

  constructor(plan: OutputPlan, loop: Loop, events: OutputEvents) {
    this.#plan = plan;
    this.#loop = loop;
    this.#events = events;
  }

  open(targets: TeeDestination[]): Sink[] {
    return [...new Set(targets.map((target) => this.#sinks.get(target) ?? this.#openTarget(target)))];
  }

  commit(): void {
    for (const file of this.#files) this.#attempt(file.path, file.begin);
  }

  /** Without a `commit`, this also removes the files that `open` created. */
  close(): void {
    for (const sink of this.#sinks.values()) sink.release();
    for (const file of this.#files.splice(0)) this.#attempt(file.path, file.close);
  }

  #openTarget(target: TeeDestination): Sink {
    try {
      const sink =
        typeof target === 'object' ? new StreamSink(target, this.#eventsFor(target)) : this.#openFile(target);
      this.#sinks.set(target, sink);
      return sink;
    } catch (error) {
      const isRefused = this.#plan.teeMode === 'new' && codeOf(error) === 'EEXIST';
      throw explained(
        `cannot open ${describe(target)}${isRefused ? ", which teeMode 'new' requires not to exist" : ''}`,
        error,
      );
    }
  }

  #openFile(target: string | number): Sink {
    const fd = typeof target === 'number' ? target : this.#openPath(target);
    const stats = fs.fstatSync(fd, { bigint: true });
    // No path has a NUL in it.
    const identity = stats.isFile() ? `\0file ${stats.dev} ${stats.ino}` : `\0descriptor ${fd}`;
    const sink =
      this.#sinks.get(identity) ??
      new DescriptorSink(fd, (attempt) => retry(this.#loop, attempt), this.#eventsFor(target));
    this.#sinks.set(identity, sink);
    return sink;
  }

  #openPath(path: string): number {
    const file = openTeeFile(path, this.#plan);
    this.#files.push(file);
    return file.fd;
  }

  #eventsFor(target: TeeDestination): SinkEvents {
    return {
      onProgress: () => this.#events.onProgress(),
      onError: (error) => this.#events.faults.onTeeError(explained(`cannot write to ${describe(target)}`, error)),
    };
  }

  #attempt(path: string, operation: () => unknown): void {
    try {
      operation();
    } catch (error) {
      this.#eventsFor(path).onError(error);
    }
  }
}

function describe(target: TeeDestination): string {
  if (typeof target === 'object') return 'the tee stream';
  return typeof target === 'number' ? `the tee descriptor ${target}` : `the tee file ${target}`;
}
