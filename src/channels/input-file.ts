import type { Readable } from 'node:stream';
import { NOTHING } from '../base/bytes.js';
import { type Cancel, sleep } from '../base/clock.js';
import { type Descriptor, isFsMocked, O_NONBLOCK, openFile } from '../base/descriptors.js';
import { codedError, explained, ignore } from '../base/errors.js';
import { fs, isMainThread, realProcess, streams } from '../base/node.js';
import { readAvailable } from '../base/transfer.js';
import { type Loop, retry } from '../base/waiting.js';
import { host } from '../host/index.js';
import { withScratch } from './source.js';

export interface OpenInput {
  /** For the command itself, unless there are `chunks`. */
  descriptor?: Descriptor;
  /** For us to feed to it. A stream closes its own descriptor. */
  chunks?: Readable | Iterable<Buffer>;
}

export function openInputFile(file: string, loop: Loop): OpenInput {
  try {
    const stats = fs.statSync(file);
    if (stats.isDirectory()) throw codedError('it is a directory', 'EISDIR');
    // A command cannot be given one of the mock's descriptors.
    if (isFsMocked()) return { chunks: [fs.readFileSync(file)] };
    const { reportsEndOfFifo } = host();
    if (!stats.isFIFO() || (loop.blocking && reportsEndOfFifo))
      return { descriptor: openFile(file, fs.constants.O_RDONLY) };
    // Opening a FIFO waits for its writer, and the loop must not.
    const fifo = openFile(file, fs.constants.O_RDONLY | O_NONBLOCK);
    if (loop.blocking) return { descriptor: fifo, chunks: readFifoBlocking(fifo) };
    if (!isMainThread || !reportsEndOfFifo) return { chunks: readFifo(fifo, loop) };
    const { Socket } = realProcess.getBuiltinModule('node:net');
    return { chunks: new Socket({ fd: fifo.fd, readable: true, writable: false }) };
  } catch (error) {
    throw explained(`cannot open the inputFile ${file}`, error);
  }
}

/** Returns how to read a FIFO, which reads as ended until a writer has come: bytes, `null` at its end, or nothing yet. */
function fifoReader(fifo: Descriptor): () => Buffer | null | undefined {
  let writerCame = false;
  return () =>
    withScratch((scratch) => {
      // Only poll(2) tells of a writer that has left without writing.
      writerCame ||= host().reportsEndOfFifo && isReadable(fifo);
      const count = readAvailable(fifo.fd, scratch);
      writerCame ||= count !== 0;
      if (count === undefined || !writerCame) return undefined;
      return count === 0 ? null : Buffer.from(scratch.subarray(0, count));
    });
}

function isReadable({ fd }: Descriptor): boolean {
  return host().awaitDescriptors?.([{ fd, direction: 'read' }], 0).length === 1;
}

/** Empty chunks let the feeder give the loop its turns. */
function* readFifoBlocking(fifo: Descriptor): Generator<Buffer> {
  const read = fifoReader(fifo);
  for (let bytes = read(); bytes !== null; bytes = read()) {
    if (bytes === undefined) sleep(0.2);
    yield bytes ?? NOTHING;
  }
}

/** Not a socket, which would close the descriptor behind a worker's back, and on macOS would never see the end. */
function readFifo(fifo: Descriptor, loop: Loop): Readable {
  const read = fifoReader(fifo);
  let stopWaiting: Cancel = ignore;
  const attempt = (): boolean => {
    const bytes = read();
    if (bytes === undefined) return false;
    stopWaiting();
    stream.push(bytes);
    return true;
  };
  const stream = new streams.Readable({
    read(): void {
      stopWaiting = retry(loop, attempt);
    },
    destroy(error, done): void {
      stopWaiting();
      fifo.close();
      done(error);
    },
  });
  return stream;
}
