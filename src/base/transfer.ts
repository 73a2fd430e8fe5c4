import { sleep } from './clock.js';
import { codeOf } from './errors.js';
import { fs, isDeno } from './node.js';

/** Reads a non-blocking pipe: the count, 0 at its end, or `undefined` if it is empty for now. */
export function readAvailable(fd: number, into: Buffer): number | undefined {
  return unlessWouldBlock(() => fs.readSync(fd, into, 0, into.length, null));
}

/**
 * Deno's `writeSync` can write a part and then throw EAGAIN, without the count. A pipe takes this much whole or not at
 * all: it is the least PIPE_BUF that POSIX allows, and that of macOS.
 */
const ATOMIC_WRITE = 512;

/** Writes as much as fits, and returns the count. */
export function writeAvailable(fd: number, bytes: Uint8Array): number {
  const most = isDeno && bytes.length > ATOMIC_WRITE && !fs.fstatSync(fd).isFile() ? ATOMIC_WRITE : Infinity;
  let written = 0;
  while (written < bytes.length) {
    const count = unlessWouldBlock(() => fs.writeSync(fd, bytes, written, Math.min(bytes.length - written, most)));
    if (!count) break;
    written += count;
  }
  return written;
}

/** Blocks until all is written. Returns the error, if there is one. */
export function writeFully(fd: number, bytes: Uint8Array): unknown {
  try {
    for (let done = writeAvailable(fd, bytes); done < bytes.length; done += writeAvailable(fd, bytes.subarray(done))) {
      sleep(1);
    }
    return undefined;
  } catch (error) {
    return error;
  }
}

function unlessWouldBlock(operation: () => number): number | undefined {
  try {
    return operation();
  } catch (error) {
    if (codeOf(error) === 'EAGAIN') return undefined;
    throw error;
  }
}
