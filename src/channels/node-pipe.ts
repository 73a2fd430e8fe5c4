import type { Readable, Writable } from 'node:stream';
import { ignore } from '../base/errors.js';
import { PIPE_CAPACITY_LIMIT, type PipeUse } from '../host/host.js';
import type { Channel, Link, LinkWriter } from './channel.js';
import { StreamSink } from './sinks.js';
import { Source, type SourceEvents } from './source.js';

/** Node's own pipes, where there are no real ones. The launcher makes them, so there is nothing to open. */
export function openNodePipes(uses: PipeUse[]): Channel[] {
  return uses.map(() => nodePipe);
}

const nodePipe: Channel = {
  readEnd: 'pipe',
  writeEnd: 'pipe',
  sources: (streams, events) => streams.map((stream) => new StreamSource(stream, events)),
  inlet: (stream) => ({ open: (events) => new StreamSink(stream, events), close: () => stream.destroy() }),
  link: relayLink,
  handOver: ignore,
  close: ignore,
};

class StreamSource extends Source {
  readonly #stream: Readable;
  #flowing = false;
  #sweepBudget = 0;

  constructor(stream: Readable, events: SourceEvents) {
    super(events);
    this.#stream = stream;
    stream.on('data', (bytes: Buffer) => {
      if (this.ended) return;
      this.#sweepBudget -= bytes.length;
      events.onData(bytes);
      this.setFlowing(this.#flowing);
    });
    stream.on('end', () => this.end()).on('error', (error) => this.end(error));
  }

  setFlowing(flowing: boolean): void {
    this.#flowing = flowing;
    if (flowing || this.#sweepBudget > 0) this.#stream.resume();
    else this.#stream.pause();
  }

  /** A stream cannot be read on the spot: this lets it flow, and the next turn of the loop delivers. */
  sweep(): void {
    this.#sweepBudget = PIPE_CAPACITY_LIMIT;
    this.#stream.resume();
  }

  override close(): void {
    super.close();
    this.#stream.destroy();
  }
}

/** Without real pipes the bytes pass through us, and it falls to us to end a stage that writes to no one. */
function relayLink(from: Readable, to: Writable, { sendSigpipe }: LinkWriter): Link {
  const cutOff = (): void => {
    sendSigpipe();
    from.destroy();
  };
  to.on('error', ignore).once('close', () => from.unpipe(to).once('data', cutOff).resume());
  // Left to end its destination, `pipe` would compare it with `process.stdout`, and so make Node build that stream.
  from.on('error', ignore).pipe(to, { end: false });
  from.once('end', () => to.end());
  return { writerExited: ({ signal }) => signal === 'SIGPIPE' };
}
