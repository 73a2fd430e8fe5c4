import { ignore } from '../base/errors.js';
import type { StreamName } from '../base/vocabulary.js';
import { type Loop, retry } from '../base/waiting.js';
import { DescriptorSink, type Sink, StreamSink } from '../channels/sinks.js';

/**
 * The caller's own stream, written to as the caller would, so that an enclosing capture takes the output.
 * If its reader goes away, the showing ends and nothing else.
 */
export function openPassThrough(name: StreamName, loop: Loop, onProgress: () => void): Sink {
  const stream = process[name];
  const events = { onProgress, onError: ignore };
  // While we block, the stream would queue whatever a full pipe cannot take, and show it only afterwards.
  const isPlain = !Object.hasOwn(stream, 'write') && !stream.isTTY && typeof stream.fd === 'number';
  if (loop.blocking && isPlain && stream.writableLength === 0) {
    return new DescriptorSink(stream.fd, (attempt) => retry(loop, attempt), events);
  }
  const sink = new StreamSink(stream, events);
  const isFull = (): boolean => !loop.blocking && sink.full;
  return {
    write: (bytes) => sink.write(bytes),
    release: () => sink.release(),
    get full(): boolean {
      return isFull();
    },
    // Not waiting for each write to be confirmed: a test's spy on `write` never does that.
    get flushed(): boolean {
      return !isFull();
    },
  };
}
