import { type Cancel, now, realTimers } from '../../base/clock.js';
import { closePipe, type Pipe } from '../../base/descriptors.js';
import { codedError, ignore, refuse } from '../../base/errors.js';
import { isMainThread } from '../../base/node.js';
import type { StreamName } from '../../base/vocabulary.js';
import { pollUntil } from '../../base/waiting.js';
import { DescriptorSink, type Sink } from '../../channels/sinks.js';
import { host } from '../../host/index.js';
import { EventLoop } from '../../loop/event-loop.js';
import type { Output } from '../../output/output.js';
import type { StreamOutput } from '../../output/stream-output.js';
import { currentScope, type Frame, isWithin, route, type Scope } from '../scope.js';
import { WorkTracker } from '../work/tracker.js';
import { Drainer } from './drainer.js';
import { DescriptorRedirection } from './redirection.js';

const FEATURE = "level: 'fd'";
const CATCH_UP_MS = 10;

/** A file request that brings no output for this long is taken for something other than a write. */
const QUIET_MS = 500;

/** Passes bytes to a stream's destinations, other than those that are `served` already. */
export type Forward = (stream: StreamOutput, bytes: Buffer, served?: Sink[]) => void;

/** Throws unless descriptors can be captured here and now. */
export function checkDescriptorLevel(): void {
  if (!isMainThread) {
    refuse(FEATURE, "descriptors belong to the whole process, and this is a worker thread; use level: 'stream'");
  }
  host().descriptorControl(FEATURE);
  const scope = currentScope();
  const innermost = scope?.redirection?.frames.at(-1);
  if (innermost && !isWithin(scope?.context.getStore(), (frame) => frame === innermost)) {
    const why =
      'descriptors belong to the whole process, so such captures may nest but not overlap; await the other first';
    throw codedError(`Another capture with ${FEATURE} is still running: ${why}`, 'ERR_CAPTURE_OVERLAP');
  }
}

/** What `level: 'fd'` adds to a capture: a pipe behind each descriptor that it takes. */
export class DescriptorLevel {
  readonly #control = host().descriptorControl(FEATURE);
  readonly #scope: Scope;
  readonly #frame: Frame;
  readonly #output: Output;
  readonly #channels: { stream: StreamOutput; pipe: Pipe }[] = [];
  readonly #work = new WorkTracker(() =>
    isWithin(this.#scope.context.getStore(), (frame) => frame === this.#frame) ? this.#frame : undefined,
  );
  #drainer: Drainer | undefined;
  #cancelTimer: Cancel = ignore;

  constructor(scope: Scope, frame: Frame, output: Output) {
    this.#scope = scope;
    this.#frame = frame;
    this.#output = output;
  }

  /** If this throws, `close` undoes what it did. */
  open(forward: Forward): void {
    const targets: Partial<Record<StreamName, number>> = {};
    for (const stream of this.#output.streams) {
      const pipe = this.#control.openPipe();
      this.#channels.push({ stream, pipe });
      targets[stream.name] = pipe.write.fd;
    }
    this.#scope.redirection ??= new DescriptorRedirection(this.#control, this.#scope);
    this.#scope.redirection.add(this.#frame, targets);

    const taps = this.#channels.map(({ stream, pipe }) => ({
      stream,
      fd: pipe.read.fd,
      sinks: this.#mirrorsOf(stream),
    }));
    const pipes = taps.map(({ stream, fd, sinks }) => ({
      fd,
      mirrors: [...sinks.keys()],
      forward: stream.isRead || sinks.size < stream.sinks.length,
    }));
    this.#drainer = new Drainer(pipes, (index, bytes, mirrored) => {
      const { stream, sinks } = taps[index] as (typeof taps)[number];
      forward(
        stream,
        bytes,
        mirrored.flatMap((fd) => sinks.get(fd) ?? []),
      );
    });
    this.#catchUpSoon();
  }

  /** Runs `write` after all that has reached the descriptors, or waits in C's buffers. */
  inOrder(write: () => void): void {
    this.#control.flushC();
    this.#drainer?.catchUp(write);
  }

  /** A logger's writes are often still in flight when the function ends, and each may start the next. */
  async settled(): Promise<void> {
    let reads = this.#drainer?.reads;
    let quietSince = now();
    // A turn first, in which a logger starts the write that it has put off.
    await new Promise<void>((resolve) => realTimers.after(1, resolve));
    await pollUntil(new EventLoop(), () => {
      if (reads !== this.#drainer?.reads) quietSince = now();
      reads = this.#drainer?.reads;
      return !this.#work.pending(this.#frame).some(({ kind }) => kind === 'file') || now() - quietSince >= QUIET_MS;
    });
  }

  /** Does not wait for a background child that still holds a pipe. */
  close(): void {
    this.#cancelTimer();
    this.#work.close();
    this.#scope.redirection?.remove(this.#frame);
    for (const { pipe } of this.#channels) pipe.write.close();
    const ended = this.#drainer?.close();
    for (const [index, { stream, pipe }] of this.#channels.entries()) {
      if (ended?.[index] === false)
        this.#output.warnLeftOpen(stream.name, 'Wait for it inside the function, or redirect it.');
      closePipe(pipe);
    }
  }

  /** The destinations that are plain descriptors. Pass-through is one, unless an enclosing capture takes it. */
  #mirrorsOf(stream: StreamOutput): Map<number, Sink> {
    const mirrors = new Map<number, Sink>();
    for (const sink of stream.unfilteredSinks) {
      let fd = sink instanceof DescriptorSink ? sink.fd : undefined;
      if (
        sink === stream.display &&
        route(this.#frame.parent, stream.name) === stream.name &&
        process[stream.name].writableLength === 0
      ) {
        fd = this.#scope.redirection?.originalFd(stream.name);
      }
      if (fd !== undefined) mirrors.set(fd, sink);
    }
    return mirrors;
  }

  #catchUpSoon(): void {
    const catchUp = (): void => {
      this.#catchUpSoon();
      this.#drainer?.catchUp();
    };
    this.#cancelTimer = realTimers.after(CATCH_UP_MS, catchUp, false);
  }
}
