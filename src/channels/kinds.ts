import type { PipeUse } from '../host/host.js';
import type { Adopt, Channel, ChannelKind, Demands } from './channel.js';
import { fallbackFiles, requestedFiles } from './file.js';
import { nodePipes } from './node-pipe.js';
import { systemPipes } from './pipe.js';
import { terminals } from './terminal.js';

/** Each use goes to the first kind that takes it. The last takes all. */
const KINDS: ChannelKind[] = [terminals, requestedFiles, systemPipes, nodePipes, fallbackFiles];

export function openChannels(uses: PipeUse[], demands: Demands, adopt: Adopt, kinds = KINDS): Channel[] {
  for (const kind of kinds) {
    const opened = kind(uses, demands, adopt);
    if (opened === undefined) continue;
    if (!opened.includes(undefined)) return opened as Channel[];
    const unserved = uses.filter((_, index) => opened[index] === undefined);
    const others = openChannels(unserved, demands, adopt, kinds.slice(kinds.indexOf(kind) + 1));
    return opened.map((channel) => channel ?? (others.shift() as Channel));
  }
  return [];
}
