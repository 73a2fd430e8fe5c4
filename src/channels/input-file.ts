import type { Readable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import { type Descriptor, isFsMocked, O_NONBLOCK, openFile, owned } from '../base/descriptors.js';
import { codedError, explained, ignore } from '../base/errors.js';
import { fs, isMainThread, realProcess, streams } from '../base/node.js';
import { readAvailable } from '../base/transfer.js';
import type { Loop } from '../base/waiting.js';
import { host } from '../host/index.js';
import { withScratch } from './source.js';

/** What `inputFile` becomes: a descriptor for the command itself, or something for us to feed it. */
export function openInputFile(file: string, loop: Loop): { descriptor: Descriptor } | { stream: Readable } {
  try {
    const stats = fs.statSync(file);
    if (stats.isDirectory()) throw codedError('it is a directory', 'EISDIR');
    // A command cannot be given one of the mock's descriptors.
    if (isFsMocked()) return { stream: streams.Readable.from([fs.readFileSync(file)]) };
    if (!stats.isFIFO() || loop.blocking || !host().opensFifosEarly)
      return { descriptor: openFile(file, fs.constants.O_RDONLY) };
    // Opening a FIFO waits for its writer, and the event loop must not.
    const fd = fs.openSync(file, fs.constants.O_RDONLY | O_NONBLOCK);
    if (isMainThread)
      return { stream: new (realProcess.getBuiltinModule('node:net').Socket)({ fd, readable: true, writable: false }) };
    return { stream: readFifo(owned(fd, fs.closeSync), loop) };
  } catch (error) {
    throw explained(`cannot open the inputFile ${file}`, error);
  }
}

/** A socket would close the descriptor behind a worker's back, and the worker would close that number again later. */
function readFifo(fifo: Descriptor, loop: Loop): Readable {
  // It reads as ended until a writer has come. A host that watches descriptors does not call back before that.
  let writerCame = host().watchDescriptor !== undefined;
  let stopWaiting: Cancel = ignore;
  const attempt = (scratch: Buffer): boolean => {
    const count = readAvailable(fifo.fd, scratch);
    writerCame ||= count !== 0;
    if (count === undefined || !writerCame) return false;
    stopWaiting();
    stream.push(count === 0 ? null : Buffer.from(scratch.subarray(0, count)));
    return true;
  };
  const stream = new streams.Readable({
    read(): void {
      stopWaiting = loop.watch(fifo.fd, 'read', () => withScratch(attempt));
    },
    destroy(error, done): void {
      stopWaiting();
      fifo.close();
      done(error);
    },
  });
  return stream;
}
