import { withScratch } from '../channels/source.js';
import type { StreamOutput } from '../output/stream-output.js';
import type { Intake } from './scope.js';

/** Small enough for the joined text to die young, and for its bytes to fit the scratch buffer. */
const MOST_CHARS = 64 * 1024;
const MOST_PARTS = 4096;

export interface TextBatch extends Intake {
  flush(): void;
}

/** Gathers text that nobody is waiting for, which is much faster than passing it on write by write. */
export function batchFor(stream: StreamOutput): TextBatch {
  /** Reused, so that a write allocates nothing. */
  const parts: string[] = [];
  let count = 0;
  let length = 0;

  function write(chunk: string | Buffer): void {
    if (typeof chunk === 'string') {
      parts[count++] = chunk;
      length += chunk.length;
      if (length >= MOST_CHARS || count === MOST_PARTS) flush();
    } else {
      flush();
      stream.write(chunk);
    }
  }

  function flush(): void {
    if (count === 0) return;
    parts.length = count;
    count = 0;
    length = 0;
    withScratch((scratch) => stream.write(encode(parts, scratch)));
  }

  return { write, flush };
}

function encode(parts: string[], scratch: Buffer): Buffer {
  const text = parts.join('');
  // A character takes at most three bytes.
  const bytes = 3 * text.length > scratch.length ? Buffer.from(text) : scratch.subarray(0, scratch.write(text));
  if (bytes.length === text.length || parts.every((part) => part.isWellFormed())) return bytes;
  // Half a surrogate pair must not find its other half in the next write.
  return Buffer.from(parts.map((part) => part.toWellFormed()).join(''));
}
