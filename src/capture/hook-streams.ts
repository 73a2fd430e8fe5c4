import type { Cancel } from '../base/clock.js';
import { writeFully } from '../base/descriptors.js';
import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { isBytes } from '../options/shapes.js';
import { type Method, patch } from './patch.js';
import { route, type Scope } from './scope.js';

/** Sends each write to `process.stdout` and `process.stderr` to the capture that caused it, if any. */
export function hookStreams(scope: Scope): Cancel[] {
  const originals = { stdout: process.stdout.write as Method, stderr: process.stderr.write as Method };
  return STREAM_NAMES.flatMap((name) => {
    const stream = process[name];
    const write: Method = (...args) => {
      const { 0: chunk, 1: encoding, 2: callback } = args;
      const target = route(scope.context.getStore(), name);
      if (typeof target !== 'string' && typeof chunk === 'string' && encoding === undefined && callback === undefined) {
        target.write(chunk);
        return true;
      }
      const isValid = typeof chunk === 'string' || isBytes(chunk);
      const originalFd = typeof target === 'string' ? bypassOf(scope, target) : undefined;
      if (!isValid || (typeof target === 'string' && originalFd === undefined)) {
        const real = typeof target === 'string' ? target : name;
        return originals[real].apply(process[real], args);
      }
      const bytes = toBuffer(chunk, encoding);
      let error: unknown = null;
      if (typeof target === 'string') error = writeFully(originalFd as number, bytes) ?? null;
      else target.write(bytes);
      confirm(typeof encoding === 'function' ? encoding : callback, error);
      return true;
    };
    // Node's `end(chunk)` does not go through `write`.
    const wrapEnd =
      (end: Method): Method =>
      (chunk, ...rest) => {
        if (typeof chunk !== 'string' && !isBytes(chunk)) return end.call(stream, chunk, ...rest);
        write(chunk, typeof rest[0] === 'string' ? rest[0] : undefined);
        return end.call(
          stream,
          rest.find((each) => typeof each === 'function'),
        );
      };
    return [patch(stream, 'write', () => write), patch(stream, 'end', wrapEnd)];
  });
}

/** A stream whose descriptor is taken would write into the capture, unless it is still queueing behind older output. */
function bypassOf(scope: Scope, name: StreamName): number | undefined {
  return process[name].writableLength > 0 ? undefined : scope.redirection?.originalFd(name);
}

function toBuffer(chunk: string | Uint8Array, encoding: unknown): Buffer {
  if (typeof chunk !== 'string') return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  return Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8');
}

/** Later, as Node does, and by a promise, which fake timers leave alone. */
function confirm(callback: unknown, error: unknown): void {
  if (typeof callback === 'function') Promise.resolve(error).then((result) => callback(result));
}
