import { refuse } from '../../base/errors.js';
import { trySignal } from '../../base/signals.js';
import { readAvailable } from '../../base/transfer.js';
import type { Host } from '../host.js';
import { NATIVE_LAUNCHER } from '../launcher.js';
import { windowsCommands } from './commands.js';
import { openWindowsJob } from './job.js';
import { openWindowsTempFile } from './temp-file.js';

export function windowsHost(): Host {
  return {
    commands: windowsCommands,
    nativeLauncher: () => refuse(NATIVE_LAUNCHER, 'it needs Linux, and this is Windows'),
    offersPipe: () => false,
    openPipes: () => undefined,
    readPipe: readAvailable,
    openTempFile: openWindowsTempFile,
    passesDescriptors: false,
    reportsEndOfFifo: true,
    watchesTerminals: false,
    descriptorControl: refuseOnWindows,
    hasTerminals: () => false,
    openTerminal: refuseOnWindows,
    sendSignal: (pid) => trySignal(pid, 'SIGKILL'),
    raise: (signal) => trySignal(process.pid, signal === 'SIGHUP' ? 'SIGINT' : signal),
    hasSignals: false,
    isInForeground: () => true,
    inheritedDescriptors: () => [],
    argumentsWereText: () => true,
    trees: { openJob: openWindowsJob },
  };
}

function refuseOnWindows(feature: string): never {
  return refuse(feature, 'it needs Linux or macOS, and this is Windows');
}
