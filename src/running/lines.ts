import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { LineSplitter } from '../output/text/lines.js';
import type { Reader, Transcript } from './transcript.js';
import type { OutputLine } from './types.js';

export async function* readLines(transcript: Transcript, reader: Reader): AsyncGenerator<OutputLine> {
  const ready: OutputLine[] = [];
  const splitterFor = (stream: StreamName): LineSplitter => new LineSplitter((line) => ready.push({ line, stream }));
  const splitters = { stdout: splitterFor('stdout'), stderr: splitterFor('stderr') };
  try {
    for (let piece = reader.next(); piece || !transcript.ended; piece = reader.next()) {
      if (piece) splitters[piece.stream].push(piece.text);
      else await nextChange(transcript);
      for (const line of ready.splice(0)) yield line;
    }
  } finally {
    reader.isClosed = true;
  }
  for (const name of STREAM_NAMES) splitters[name].end();
  yield* ready;
}

function nextChange(transcript: Transcript): Promise<void> {
  return new Promise((resolve) => {
    const unsubscribe = transcript.subscribe(() => {
      unsubscribe();
      resolve();
    });
  });
}
