import type { Readable, Writable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import { closePipe } from '../base/descriptors.js';
import type { Attempt, Loop } from '../base/waiting.js';
import { PIPE_CAPACITY_LIMIT, type PipeUse, type SystemPipe } from '../host/host.js';
import { host } from '../host/index.js';
import { type Channel, type ChannelKind, descriptorChannel, type Link, type LinkWriter } from './channel.js';
import { PipeLink } from './pipe-link.js';
import { DescriptorSource } from './source.js';

/** Real pipes. Node's own are sockets, through which a child cannot open /dev/stdout. */
export const systemPipes: ChannelKind = (uses, { loop, needsDescriptors }, adopt) => {
  const pipes = host().openPipes(uses, needsDescriptors || uses.includes('link')) ?? [];
  return pipes.map((pipe, index) => adopt(pipeChannel(pipe, uses[index] as PipeUse, loop)));
};

function pipeChannel(pipe: SystemPipe, use: PipeUse, loop: Loop): Channel {
  pipe.maintain?.(loop);
  let link: PipeLink | undefined;
  return {
    ...descriptorChannel(pipe, use, loop),
    sources: (_streams, events) => [new PipeSource(pipe.read, loop, events)],
    link(_from: Readable, _to: Writable, { pid }: LinkWriter): Link {
      link = new PipeLink(pipe, pid, loop);
      return link;
    },
    close(): void {
      link?.letGo();
      pipe.release?.();
      closePipe(pipe);
    },
  };
}

export class PipeSource extends DescriptorSource {
  sweep(): void {
    this.deliver(PIPE_CAPACITY_LIMIT + 1);
  }

  protected read(into: Buffer): number | undefined {
    return host().readPipe(this.descriptor.fd, into);
  }

  protected watch(attempt: Attempt): Cancel {
    return this.loop.watch(this.descriptor.fd, 'read', attempt);
  }
}
