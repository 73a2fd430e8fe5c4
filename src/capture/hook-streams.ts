import type { Cancel } from '../base/clock.js';
import { writeFully } from '../base/transfer.js';
import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { containEnding, isFunction, later } from './contain-ending.js';
import { divert, divertConsoleStream, Twin } from './divert.js';
import { type Method, patch } from './patch.js';
import { escapeFrame, type Intake, route, type Scope } from './scope.js';

const NO_FRAME = escapeFrame();

/** Sends each write to `process.stdout` and `process.stderr` to the capture that caused it, if any. */
export function hookStreams(scope: Scope): Cancel[] {
  const originals = { stdout: process.stdout.write as Method, stderr: process.stderr.write as Method };
  return STREAM_NAMES.flatMap((name) => hookStream(scope, name, originals));
}

function hookStream(scope: Scope, name: StreamName, originals: Record<StreamName, Method>): Cancel[] {
  const stream = process[name];
  const twin = new Twin(stream);
  const { context } = scope;
  const target = (): Intake | StreamName => route(context.getStore(), name);
  const isDiverted = (): boolean => target() !== name;

  // Routing is most of the cost of a small write, and a frame's own intake stays the same while it is active.
  let knownFrame = NO_FRAME;
  let knownIntake: Intake;
  const learnFrame = (): void => {
    const frame = context.getStore() ?? NO_FRAME;
    const own = frame.intakes[frame.merges ? 'stdout' : name];
    knownFrame = own && twin.realState.defaultEncoding === 'utf8' ? frame : NO_FRAME;
    if (own) knownIntake = own;
  };
  const write: Method = (chunk, encoding, callback) => {
    if (context.getStore() !== knownFrame) learnFrame();
    if (typeof chunk !== 'string' || encoding !== undefined || callback !== undefined || !knownFrame.active) {
      return writeTo(target(), chunk, encoding, callback);
    }
    knownIntake.write(chunk);
    return true;
  };

  const writeTo = (to: Intake | StreamName, ...args: unknown[]): unknown => {
    const [chunk, encoding] = args;
    const originalFd = typeof to === 'string' ? bypassOf(scope, to) : undefined;
    if (to === name && originalFd === undefined)
      return originals[to].apply(stream, args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1));
    const [bytes, callback] = [twin.toBytes(chunk, encoding), args.slice(1).find(isFunction)];
    if (typeof to === 'string' && originalFd === undefined) return originals[to].call(process[to], bytes, callback);
    const error = typeof to === 'string' ? writeFully(originalFd as number, bytes) : to.write(bytes);
    if (callback) later(() => callback(error ?? null));
    return true;
  };

  // These act on the real stream. What is captured is never corked, but has the stream's encoding.
  const onRealStream =
    (original: Method): Method =>
    (...args) => {
      knownFrame = NO_FRAME;
      return context.run(undefined, () => original.apply(stream, args));
    };
  return [
    patch(stream, 'write', () => write),
    ...['cork', 'uncork', 'setDefaultEncoding'].map((method) => patch(stream, method, onRealStream)),
    ...divert(stream, twin, isDiverted, (bytes) => write(bytes)),
    divertConsoleStream(name, isDiverted),
    ...containEnding(stream, write, target),
  ];
}

/** A stream whose descriptor is taken would write into the capture, unless it is still queueing behind older output. */
function bypassOf(scope: Scope, name: StreamName): number | undefined {
  return scope.redirection && process[name].writableLength === 0 ? scope.redirection.originalFd(name) : undefined;
}
