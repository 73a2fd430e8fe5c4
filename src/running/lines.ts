import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { LineSplitter } from '../output/text/lines.js';
import type { Reader, Transcript } from './transcript.js';
import type { OutputLine } from './types.js';

/** Lines that are split long before their turn only burden the garbage collector. */
const BATCH_CHARS = 4096;

/** The lines are split in batches and handed out from a list: a `yield` for each takes twice as long. */
export function readLines(transcript: Transcript, reader: Reader): AsyncIterableIterator<OutputLine> {
  const batches = readBatches(transcript, reader);
  let batch: OutputLine[] = [];
  let taken = 0;
  let refilling: Promise<boolean> | undefined;

  /** Says whether there was more. */
  const refill = async (): Promise<boolean> => {
    const { done, value } = await batches.next();
    refilling = undefined;
    batch = done || reader.isClosed ? [] : value;
    taken = 0;
    return !done;
  };

  const lines: AsyncIterableIterator<OutputLine> = {
    [Symbol.asyncIterator]: () => lines,
    next(): Promise<IteratorResult<OutputLine>> {
      if (taken < batch.length) return Promise.resolve({ done: false, value: batch[taken++] as OutputLine });
      refilling ??= refill();
      return refilling.then((hasMore) => (hasMore ? lines.next() : { done: true, value: undefined }));
    },
    async return(value?: unknown): Promise<IteratorResult<OutputLine>> {
      batch = [];
      reader.isClosed = true;
      await batches.return();
      return { done: true, value };
    },
    async throw(error?: unknown): Promise<never> {
      await lines.return?.();
      throw error;
    },
  };
  return lines;
}

async function* readBatches(transcript: Transcript, reader: Reader): AsyncGenerator<OutputLine[], void> {
  const ready: OutputLine[] = [];
  const splitterFor = (stream: StreamName): LineSplitter => new LineSplitter((line) => ready.push({ line, stream }));
  const splitters = { stdout: splitterFor('stdout'), stderr: splitterFor('stderr') };
  for (let piece = reader.next(); piece || !transcript.ended; piece = reader.next()) {
    if (piece === undefined) await nextChange(transcript);
    for (let at = 0; piece && at < piece.text.length; at += BATCH_CHARS) {
      splitters[piece.stream].push(piece.text.slice(at, at + BATCH_CHARS));
      if (ready.length > 0) yield ready.splice(0);
    }
  }
  for (const name of STREAM_NAMES) splitters[name].end();
  yield ready;
}

function nextChange(transcript: Transcript): Promise<void> {
  return new Promise((resolve) => {
    const unsubscribe = transcript.subscribe(() => {
      unsubscribe();
      resolve();
    });
  });
}
