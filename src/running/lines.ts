import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { LineSplitter } from '../output/text/lines.js';
import { BATCH_SIZE, oneByOne } from './batches.js';
import type { Piece, Reader, Transcript } from './transcript.js';
import type { OutputLine } from './types.js';

export function readLines(transcript: Transcript, reader: Reader): AsyncIterableIterator<OutputLine> {
  return oneByOne(readBatches(transcript, reader), () => reader.close());
}

async function* readBatches(transcript: Transcript, reader: Reader): AsyncGenerator<OutputLine[], void> {
  const ready: OutputLine[] = [];
  const splitterFor = (stream: StreamName): LineSplitter => new LineSplitter((line) => ready.push({ line, stream }));
  const splitters = { stdout: splitterFor('stdout'), stderr: splitterFor('stderr') };
  const readUpTo = { stdout: 0, stderr: 0 };

  /** After text that is no longer kept, it goes on at the next whole line. */
  const wholePart = ({ stream, text, offset }: Piece): string => {
    const isAfterGap = offset !== readUpTo[stream];
    const from = isAfterGap ? text.indexOf('\n') + 1 : 0;
    if (isAfterGap) splitters[stream] = splitterFor(stream);
    if (isAfterGap && from === 0) return '';
    readUpTo[stream] = offset + text.length;
    return text.slice(from);
  };

  for (let piece = reader.next(); piece || !transcript.ended; piece = reader.next()) {
    if (piece === undefined) await nextChange(transcript);
    const text = piece ? wholePart(piece) : '';
    for (let at = 0; piece && at < text.length; at += BATCH_SIZE) {
      splitters[piece.stream].push(text.slice(at, at + BATCH_SIZE));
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
