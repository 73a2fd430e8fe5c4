import { readAvailable } from '../../base/descriptors.js';
import { ignore, refuse } from '../../base/errors.js';
import { trySignal } from '../../base/signals.js';
import type { Host } from '../host.js';
import { NATIVE_LAUNCHER } from '../launcher.js';
import { openUnnamedFile } from '../temp-file.js';
import { runUtility } from '../utility.js';
import { windowsCommands } from './commands.js';

export function windowsHost(): Host {
  return {
    commands: windowsCommands,
    nativeLauncher: () => refuse(NATIVE_LAUNCHER, 'it needs Linux, and this is Windows'),
    openPipes: () => undefined,
    readPipe: readAvailable,
    // O_APPEND gives a handle without write access, which many programs refuse.
    openTempFile: () => openUnnamedFile(0),
    passesDescriptors: false,
    opensFifosEarly: false,
    descriptorControl: refuseOnWindows,
    openTerminal: refuseOnWindows,
    sendSignal: (pid) => trySignal(pid, 'SIGKILL'),
    raise: (signal) => trySignal(process.pid, signal === 'SIGHUP' ? 'SIGINT' : signal),
    hasSignals: false,
    isInForeground: () => true,
    inheritedDescriptors: () => [],
    argumentsWereText: () => true,
    trees: { openJob: () => ({ add: ignore, end: taskKill, isBusy: () => false, disown: ignore, close: ignore }) },
  };
}

function refuseOnWindows(feature: string): never {
  return refuse(feature, 'it needs Linux or macOS, and this is Windows');
}

function taskKill(roots: number[]): void {
  for (const pid of roots) {
    try {
      runUtility('taskkill', ['/pid', String(pid), '/T', '/F']);
    } catch {
      // It had just ended, or we can end only the command itself.
    }
    trySignal(pid, 'SIGKILL');
  }
}
