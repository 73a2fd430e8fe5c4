import { isFsMocked } from '../../base/descriptors.js';
import { refuse } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { fs } from '../../base/node.js';
import { trySignal } from '../../base/signals.js';
import { readAvailable } from '../../base/transfer.js';
import type { Host, ScannedTrees, SystemPipe } from '../host.js';
import { NATIVE_LAUNCHER } from '../launcher.js';
import { openAll } from '../open-all.js';
import { findProcessTable } from '../process-table.js';
import { openUnnamedFile } from '../temp-file.js';
import { posixCommands } from './commands.js';
import { controlDescriptors } from './descriptor-control.js';
import { openFifos } from './fifos.js';
import { availableLibc, pollDescriptors, readWithLibc, requireLibc, watchWithKoffi } from './libc.js';
import { hasControllingTerminal, namedDescriptors } from './own-process.js';
import { openLibcPipe } from './pipes.js';
import { openPseudoTerminal } from './terminal.js';
import { startWatcher } from './watcher.js';

/** What any POSIX system can do. It loads libc only for real pipes, a terminal, or to redirect descriptors. */
export function posixHost(): Host & { trees: ScannedTrees } {
  return {
    commands: posixCommands,
    nativeLauncher: () => refuse(NATIVE_LAUNCHER, `it needs Linux, and this platform is ${process.platform}`),
    // Only Linux refuses to open /dev/stdout on one of Node's pipes, so a plain call does without the addon.
    offersPipe(use, { needsDescriptors, hasLinks }): boolean {
      if (!needsDescriptors && !hasLinks) return false;
      return availableLibc() !== undefined || (use === 'output' && needsDescriptors);
    },
    openPipes(uses): SystemPipe[] | undefined {
      const libc = availableLibc();
      return libc ? openAll(uses, (use) => openLibcPipe(libc, use)) : openFifos(uses);
    },
    readPipe(fd, into): number | undefined {
      const libc = availableLibc();
      return libc ? readWithLibc(libc, fd, into) : readAvailable(fd, into);
    },
    watchDescriptor: watchWithKoffi,
    get awaitDescriptors(): Host['awaitDescriptors'] {
      const libc = availableLibc();
      return libc && ((wanted, ms) => pollDescriptors(libc, wanted, ms));
    },
    openTempFile: () => openUnnamedFile(fs.constants.O_APPEND),
    passesDescriptors: true,
    reportsEndOfFifo: false,
    watchesTerminals: false,
    descriptorControl: (feature) => controlDescriptors(requireLibc(feature)),
    hasTerminals: () => availableLibc() !== undefined,
    openTerminal: (feature, settings) => openPseudoTerminal(requireLibc(feature), settings),
    sendSignal: trySignal,
    raise: (signal) => trySignal(process.pid, signal),
    hasSignals: true,
    isInForeground: hasControllingTerminal,
    inheritedDescriptors: namedDescriptors,
    argumentsWereText: () => undefined,
    trees: { table: lazy(findProcessTable, () => !isFsMocked()), startWatcher },
  };
}
