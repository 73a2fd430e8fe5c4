import { refuse } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { fs } from '../../base/node.js';
import { trySignal } from '../../base/signals.js';
import { readAvailable } from '../../base/transfer.js';
import type { Host, ScannedTrees } from '../host.js';
import { NATIVE_LAUNCHER } from '../launcher.js';
import { openUnnamedFile } from '../temp-file.js';
import { posixCommands } from './commands.js';
import { controlDescriptors } from './descriptor-control.js';
import { openFifos } from './fifos.js';
import { requireLibc } from './libc.js';
import { hasControllingTerminal, namedDescriptors } from './own-process.js';
import { openPseudoTerminal } from './terminal.js';
import { tableWithTreeKill } from './tree-kill.js';
import { startWatcher } from './watcher.js';

/** What any POSIX system can do. It loads libc only for a terminal, or to redirect descriptors. */
export function posixHost(): Host & { trees: ScannedTrees } {
  return {
    commands: posixCommands,
    nativeLauncher: () => refuse(NATIVE_LAUNCHER, `it needs Linux, and this platform is ${process.platform}`),
    // They cost a process, and only Linux refuses to open /dev/stdout on one of Node's pipes.
    openPipes: (uses, isEssential) => (isEssential ? openFifos(uses) : undefined),
    readPipe: readAvailable,
    openTempFile: () => openUnnamedFile(fs.constants.O_APPEND),
    passesDescriptors: true,
    opensFifosEarly: false,
    descriptorControl: (feature) => controlDescriptors(requireLibc(feature)),
    openTerminal: (feature, settings) => openPseudoTerminal(requireLibc(feature), settings),
    sendSignal: trySignal,
    raise: (signal) => trySignal(process.pid, signal),
    hasSignals: true,
    isInForeground: hasControllingTerminal,
    inheritedDescriptors: namedDescriptors,
    argumentsWereText: () => undefined,
    trees: { table: lazy(tableWithTreeKill), startWatcher },
  };
}
