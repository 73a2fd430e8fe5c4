import fs from 'node:fs';
import { readAvailable } from '../../base/descriptors.js';
import { unsupported } from '../../base/errors.js';
import { trySignal } from '../../base/signals.js';
import type { Host } from '../host.js';
import { NATIVE_LAUNCHER } from '../launcher.js';
import { openUnnamedFile } from '../temp-file.js';
import { posixCommands } from './commands.js';
import { openFifos } from './fifos.js';
import { psTable } from './ps.js';

/** What any POSIX system can do with Node alone. */
export function posixHost(): Host {
  return {
    commands: posixCommands,
    nativeLauncher: () => refuseForPlatform(NATIVE_LAUNCHER),
    // They cost a process, and only Linux refuses to open /dev/stdout on one of Node's pipes.
    openPipes: (uses, isEssential) => (isEssential ? openFifos(uses) : undefined),
    readPipe: readAvailable,
    openTempFile: () => openUnnamedFile(fs.constants.O_APPEND),
    opensFifosEarly: false,
    descriptorControl: refuseForPlatform,
    sendSignal: trySignal,
    raise: (signal) => trySignal(process.pid, signal),
    hasSignals: true,
    trees: { table: () => psTable },
  };
}

export function refuseForPlatform(feature: string): never {
  throw unsupported(
    feature,
    `it needs Linux on x64 or arm64, and this platform is ${process.platform} on ${process.arch}`,
  );
}
