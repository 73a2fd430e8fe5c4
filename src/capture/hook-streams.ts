import type { Cancel } from '../base/clock.js';
import { writeFully } from '../base/transfer.js';
import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { containEnding, isFunction, later } from './contain-ending.js';
import { divert, divertConsoleStream, ScratchStream } from './divert.js';
import { type Method, patch } from './patch.js';
import { type Intake, route, type Scope } from './scope.js';

/** Sends each write to `process.stdout` and `process.stderr` to the capture that caused it, if any. */
export function hookStreams(scope: Scope): Cancel[] {
  const originals = { stdout: process.stdout.write as Method, stderr: process.stderr.write as Method };
  return STREAM_NAMES.flatMap((name) => hookStream(scope, name, originals));
}

function hookStream(scope: Scope, name: StreamName, originals: Record<StreamName, Method>): Cancel[] {
  const stream = process[name];
  const scratch = new ScratchStream(stream);
  const { context } = scope;
  const target = (): Intake | StreamName => route(context.getStore(), name);
  const isDiverted = (): boolean => target() !== name;

  const write: Method = (...args) => {
    const to = target();
    const [chunk] = args;
    const isPlainText = args.length === 1 && typeof chunk === 'string' && scratch.realState.defaultEncoding === 'utf8';
    if (typeof to === 'string' || !isPlainText) return writeTo(to, ...args);
    to.write(chunk);
    return true;
  };

  const writeTo = (to: Intake | StreamName, ...args: unknown[]): unknown => {
    const [chunk, encoding] = args;
    const originalFd = typeof to === 'string' ? bypassOf(scope, to) : undefined;
    if (to === name && originalFd === undefined) return originals[to].apply(stream, args);
    const bytes = scratch.toBytes(chunk, encoding);
    const callback = args.slice(1).find(isFunction);
    if (typeof to === 'string' && originalFd === undefined) return originals[to].call(process[to], bytes, callback);
    const error = typeof to === 'string' ? writeFully(originalFd as number, bytes) : to.write(bytes);
    if (callback) later(() => callback(error ?? null));
    return true;
  };

  // These act on the real stream. What is captured is never corked, but has the stream's encoding.
  const onRealStream =
    (original: Method): Method =>
    (...args) =>
      context.run(undefined, () => original.apply(stream, args));
  return [
    patch(stream, 'write', () => write),
    ...['cork', 'uncork', 'setDefaultEncoding'].map((method) => patch(stream, method, onRealStream)),
    ...divert(stream, scratch, isDiverted, (bytes) => write(bytes)),
    divertConsoleStream(name, isDiverted),
    ...containEnding(stream, write, target),
  ];
}

/** A stream whose descriptor is taken would write into the capture, unless it is still queueing behind older output. */
function bypassOf(scope: Scope, name: StreamName): number | undefined {
  return scope.redirection && process[name].writableLength === 0 ? scope.redirection.originalFd(name) : undefined;
}
