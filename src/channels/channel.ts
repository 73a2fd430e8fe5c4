import type { Readable, Writable } from 'node:stream';
import { closePipe, type Descriptor, type Pipe } from '../base/descriptors.js';
import type { TerminalSettings } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
import type { PipeNeeds, PipeUse, PseudoTerminal } from '../host/host.js';
import type { Endpoint, Exit } from '../host/launcher.js';
import { DescriptorSink, type Sink, type SinkEvents } from './sinks.js';
import type { Source, SourceEvents } from './source.js';

/** What a run needs of its channels. */
export interface Demands extends PipeNeeds {
  loop: Loop;
  /** What the caller asked for as the output's channel. */
  output: 'pipe' | 'file' | TerminalSettings;
}

/** Opens a channel for each use, or gives `undefined` if this kind cannot be had here. */
export type OpenChannels = (uses: PipeUse[], demands: Demands, adopt: Adopt) => Channel[] | undefined;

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

/** What all channels made of two descriptors share. */
export abstract class DescriptorChannel<Ends extends Pipe> implements Channel {
  readonly readEnd: number;
  readonly writeEnd: number;
  readonly ownEnd: Descriptor;
  protected readonly ends: Ends;
  protected readonly loop: Loop;
  readonly #childsEnd: Descriptor;

  constructor(ends: Ends, use: PipeUse, loop: Loop) {
    this.readEnd = ends.read.fd;
    this.writeEnd = ends.write.fd;
    this.ownEnd = ends.read;
    this.ends = ends;
    this.loop = loop;
    this.#childsEnd = use === 'output' ? ends.write : ends.read;
  }

  abstract sources(streams: Readable[], events: SourceEvents): Source[];

  inlet(): Inlet {
    const { fd, close } = this.ends.write;
    return {
      open: (events) => new DescriptorSink(fd, (attempt) => this.loop.watch(fd, 'write', attempt), events),
      close,
    };
  }

  handOver(): void {
    this.#childsEnd.close();
  }

  close(): void {
    closePipe(this.ends);
  }
}
