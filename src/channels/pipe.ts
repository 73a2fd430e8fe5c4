import type { Readable, Writable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import type { Attempt } from '../base/waiting.js';
import { PIPE_CAPACITY_LIMIT, type PipeUse, type SystemPipe } from '../host/host.js';
import { host } from '../host/index.js';
import { type Adopt, type Channel, type Demands, DescriptorChannel, type Link, type LinkWriter } from './channel.js';
import { PipeLink } from './pipe-link.js';
import { DescriptorSource, type Source, type SourceEvents } from './source.js';

/** Real pipes. Node's own are sockets, through which a child cannot open /dev/stdout. */
export function openSystemPipes(uses: PipeUse[], { loop }: Demands, adopt: Adopt): Channel[] | undefined {
  const pipes = host().openPipes(uses);
  return pipes?.map((pipe, index) => {
    pipe.maintain?.(loop);
    return adopt(new PipeChannel(pipe, uses[index] as PipeUse, loop));
  });
}

class PipeChannel extends DescriptorChannel<SystemPipe> {
  #link: PipeLink | undefined;

  sources(_streams: Readable[], events: SourceEvents): Source[] {
    return [new PipeSource(this.ends.read, this.loop, events)];
  }

  link(_from: Readable, _to: Writable, { pid }: LinkWriter): Link {
    this.#link = new PipeLink(this.ends, pid, this.loop);
    return this.#link;
  }

  override close(): void {
    this.#link?.letGo();
    this.ends.release?.();
    super.close();
  }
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
