import { readAvailable } from '../../base/descriptors.js';
import { trySignal } from '../../base/signals.js';
import type { Loop } from '../../base/waiting.js';
import type { Host } from '../host.js';
import { NATIVE_LAUNCHER } from '../launcher.js';
import { refuseForPlatform } from '../posix/index.js';
import { treeKill } from '../posix/ps.js';
import { openUnnamedFile } from '../temp-file.js';
import { runUtility } from '../utility.js';
import { windowsCommands } from './commands.js';

export function windowsHost(): Host {
  return {
    commands: windowsCommands,
    nativeLauncher: () => refuseForPlatform(NATIVE_LAUNCHER),
    openPipes: () => undefined,
    readPipe: readAvailable,
    // O_APPEND gives a handle without write access, which many programs refuse.
    openTempFile: () => openUnnamedFile(0),
    opensFifosEarly: false,
    descriptorControl: refuseForPlatform,
    sendSignal: (pid) => trySignal(pid, 'SIGKILL'),
    raise: (signal) => trySignal(process.pid, signal === 'SIGHUP' ? 'SIGINT' : signal),
    hasSignals: false,
    trees: { end: taskKill },
  };
}

function taskKill(roots: number[], loop: Loop, onSent: () => void): void {
  if (!loop.blocking && roots.length > 0) {
    treeKill(roots, 'SIGKILL', onSent);
    return;
  }
  for (const pid of roots) {
    try {
      runUtility('taskkill', ['/pid', String(pid), '/T', '/F']);
    } catch {
      // It had just ended, or we can end only the command itself.
    }
  }
  onSent();
}
