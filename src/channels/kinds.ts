import { isFsMocked } from '../base/descriptors.js';
import type { PipeUse } from '../host/host.js';
import { host } from '../host/index.js';
import type { Adopt, Channel, Demands, OpenChannels } from './channel.js';
import { openTempFiles } from './file.js';
import { openNodePipes } from './node-pipe.js';
import { openSystemPipes } from './pipe.js';
import { openTerminals } from './terminal.js';

interface Kind {
  serves(use: PipeUse, demands: Demands): boolean;
  open: OpenChannels;
}

/** Each use goes to the first kind that serves it and can be had. The last always can. */
const KINDS: Kind[] = [
  { open: openTerminals, serves: (use, { output }) => use === 'output' && typeof output === 'object' },
  { open: openTempFiles, serves: (use, { output }) => use === 'output' && output === 'file' },
  { open: openSystemPipes, serves: (use, demands) => !isFsMocked() && host().offersPipe(use, demands) },
  {
    open: openNodePipes,
    serves: (use, { loop, needsDescriptors }) => !loop.blocking && !(use === 'output' && needsDescriptors),
  },
  { open: openTempFiles, serves: () => true },
];

export function openChannels(uses: PipeUse[], demands: Demands, adopt: Adopt, kinds: Kind[] = KINDS): Channel[] {
  for (const kind of kinds) {
    const served = uses.filter((use) => kind.serves(use, demands));
    const opened = served.length > 0 && kind.open(served, demands, adopt);
    if (!opened) continue;
    if (served.length === uses.length) return opened;
    const others = openChannels(
      uses.filter((use) => !served.includes(use)),
      demands,
      adopt,
      kinds.slice(kinds.indexOf(kind) + 1),
    );
    return uses.map((use) => (served.includes(use) ? opened : others).shift() as Channel);
  }
  return [];
}
