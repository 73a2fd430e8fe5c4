import type { PipeUse } from '../host/host.js';
import type { Adopt, Channel, ChannelKind, Demands } from './channel.js';
import { fallbackFiles, requestedFiles } from './file.js';
import { nodePipes } from './node-pipe.js';
import { systemPipes } from './pipe.js';
import { terminals } from './terminal.js';

/** Each use goes to the first kind that takes it. The last takes all. */
const KINDS: ChannelKind[] = [terminals, requestedFiles, systemPipes, nodePipes, fallbackFiles];

export function openChannels(uses: PipeUse[], demands: Demands, adopt: Adopt): Channel[] {
  let channels: (Channel | undefined)[] = uses.map(() => undefined);
  for (const kind of KINDS) {
    const unserved = uses.filter((_, index) => channels[index] === undefined);
    if (unserved.length === 0) break;
    const opened = kind(unserved, demands, adopt);
    channels = channels.map((channel) => channel ?? opened.shift());
  }
  return channels as Channel[];
}
