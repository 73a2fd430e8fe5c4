import type { Cancel } from '../base/clock.js';
import { closePipe } from '../base/descriptors.js';
import type { Attempt, Loop } from '../base/waiting.js';
import { PIPE_CAPACITY_LIMIT, type PipeUse, type SystemPipe } from '../host/host.js';
import { host } from '../host/index.js';
import type { Exit } from '../host/launcher.js';
import { type Channel, type ChannelKind, descriptorChannel, type Link } from './channel.js';
import { DescriptorSource } from './source.js';

/** Real pipes. Node's own are sockets, through which a child cannot open /dev/stdout. */
export const systemPipes: ChannelKind = (uses, { loop, needsDescriptors }, adopt) => {
  const pipes = host().openPipes(uses, needsDescriptors || uses.includes('link')) ?? [];
  return pipes.map((pipe, index) => adopt(pipeChannel(pipe, uses[index] as PipeUse, loop)));
};

function pipeChannel(pipe: SystemPipe, use: PipeUse, loop: Loop): Channel {
  pipe.maintain?.(loop);
  return {
    ...descriptorChannel(pipe, use, loop),
    sources: (_streams, events) => [new PipeSource(pipe.read, loop, events)],
    link: () => pipeLink(pipe),
    close(): void {
      pipe.release?.();
      closePipe(pipe);
    },
  };
}

class PipeSource extends DescriptorSource {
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

/** How a shell script reports that its last command died of SIGPIPE. */
const SHELL_SIGPIPE_CODE = 141;

function pipeLink({ write, hasReader }: SystemPipe): Link {
  // Holding the writing end until the stage exits is what lets us ask whether the reader had gone.
  if (hasReader === undefined) write.close();
  return {
    writerExited({ exitCode, signal }: Exit): boolean {
      const stillRead = hasReader?.();
      write.close();
      return signal === 'SIGPIPE' ? stillRead !== true : exitCode === SHELL_SIGPIPE_CODE && stillRead === false;
    },
  };
}
