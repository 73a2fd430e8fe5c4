import type { Readable, Writable } from 'node:stream';
import { closePipe, type Descriptor, type Pipe } from '../base/descriptors.js';
import type { TerminalSettings } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
import type { PipeUse, PseudoTerminal } from '../host/host.js';
import type { Endpoint, Exit } from '../host/launcher.js';
import { DescriptorSink, type Sink, type SinkEvents } from './sinks.js';
import type { Source, SourceEvents } from './source.js';

/** What a run needs of its channels. */
export interface Demands {
  loop: Loop;
  /** What the caller asked for as the output's channel. */
  output: 'pipe' | 'file' | TerminalSettings;
  /** One of Node's own pipes will not do: it can be neither shared nor read while blocking. */
  needsDescriptors: boolean;
}

/** Opens a channel for each use that this kind should serve, and gives `undefined` for the others. */
export type ChannelKind = (uses: PipeUse[], demands: Demands, adopt: Adopt) => (Channel | undefined)[];

/** Hands a channel to the run as soon as it is open, so that it is closed even if the next one throws. */
export type Adopt = (channel: Channel) => Channel;

/** Carries bytes from a command, to one, or between two. It has the method for the use that it was opened for. */
export interface Channel {
  /** What a command that reads from it is given. */
  readonly readEnd: Endpoint;
  readonly writeEnd: Endpoint;
  /** It has no end but its size, so it must be filled before the command starts. */
  readonly mustBeFilledFirst?: boolean;
  /** Our end of an output, by which those who write to it can be found. */
  readonly ownEnd?: Descriptor;
  /** The terminal, if it is one. */
  readonly terminal?: PseudoTerminal;
  /** The streams in these three are the children's, which exist only for an endpoint of `'pipe'`. */
  sources?(streams: Readable[], events: SourceEvents): Source[];
  inlet?(stream: Writable): Inlet;
  link?(from: Readable, to: Writable, writer: LinkWriter): Link;
  /** The children have started: our copies of their ends would keep the channel from ending. */
  handOver(): void;
  close(): void;
}

/** Our end of a command's stdin. */
export interface Inlet {
  open(events: SinkEvents): Sink;
  /** Gives the command its end of file. */
  close(): void;
}

export interface LinkWriter {
  pid: number;
  sendSigpipe(): void;
}

/** What joins one stage of a pipeline to the next. */
export interface Link {
  /** Says whether the writing stage died only because the reading one had read enough. */
  writerExited(exit: Exit): boolean;
}

/** The parts that all channels made of two descriptors share. */
export function descriptorChannel(pipe: Pipe, use: PipeUse, loop: Loop): Channel {
  const { read, write } = pipe;
  return {
    readEnd: read.fd,
    writeEnd: write.fd,
    ownEnd: read,
    inlet: () => ({
      open: (events) => new DescriptorSink(write.fd, (attempt) => loop.watch(write.fd, 'write', attempt), events),
      close: write.close,
    }),
    handOver: use === 'output' ? write.close : read.close,
    close: () => closePipe(pipe),
  };
}
