import type { Descriptor } from '../../base/descriptors.js';
import { refuse } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { isMainThread } from '../../base/node.js';
import type { Host, ScannedTrees, TempFile, WatcherProcess } from '../host.js';
import { NATIVE_LAUNCHER, type Program } from '../launcher.js';
import { openAll } from '../open-all.js';
import { posixCommands } from '../posix/commands.js';
import { openFifos } from '../posix/fifos.js';
import { posixHost } from '../posix/index.js';
import { findLibc } from '../posix/libc.js';
import { resolveProgram } from '../posix/resolve.js';
import { startWatcher } from '../posix/watcher.js';
import { withLinuxExtras } from './descriptor-control.js';
import { saveDisposition, trapSignal } from './dispositions.js';
import { bindLinuxLibc, type LinuxLibc } from './libc.js';
import { kernelCanLoad } from './loadable.js';
import { useHugePages } from './memory.js';
import { createNativeLauncher, reportsFailedStart, requireSpawnCalls } from './native.js';
import { argumentsWereText, countAlike, inheritedDescriptors, isInForeground } from './own-process.js';
import { openLinuxPipe } from './pipes.js';
import { hasProc } from './proc.js';
import { keepReopenable } from './reopenable.js';
import { nativeWatcherKit } from './watcher.js';

const LOCK_EX = 2;
const LOCK_NB = 4;

export function linuxHost(): Host {
  const posix = posixHost();
  const withoutLibc = {
    ...posix,
    isInForeground,
    inheritedDescriptors,
    argumentsWereText,
    countAlike,
    commands: { ...posixCommands, resolve: (request) => resolveProgram(request, kernelCanLoad) },
    openPipes: (uses) => openFifos(uses, keepReopenable),
    offersPipe: () => true,
    reportsEndOfFifo: true,
    watchesTerminals: true,
  } satisfies Host;
  const libc = findLibc();
  if (typeof libc !== 'string') return withLibc(withoutLibc, bindLinuxLibc(libc));
  return { ...withoutLibc, nativeLauncher: () => refuse(NATIVE_LAUNCHER, `it needs ${libc}`) };
}

function withLibc(basic: Host & { trees: ScannedTrees }, libc: LinuxLibc): Host {
  const spawnCalls = lazy(() => requireSpawnCalls(libc));
  return {
    ...basic,
    nativeLauncher: () => createNativeLauncher(libc, spawnCalls()),
    nativeReportsFailedStart: lazy(() => reportsFailedStart(spawnCalls())),
    trees: {
      ...basic.trees,
      startWatcher(program: Program): WatcherProcess {
        // Without /proc, a worker's end would leave the watcher's stdin open.
        if (!isMainThread && !hasProc()) return basic.trees.startWatcher(program);
        try {
          return startWatcher(program, nativeWatcherKit(libc, spawnCalls()));
        } catch {
          return basic.trees.startWatcher(program);
        }
      },
    },
    openPipes: (uses) => openAll(uses, (use) => openLinuxPipe(libc, use)),
    openTempFile: () => withLock(libc, basic.openTempFile()),
    descriptorControl: (feature) => withLinuxExtras(libc, basic.descriptorControl(feature)),
    expectFilling: (buffer) => useHugePages(libc, buffer),
    dispositions: { save: (signal) => saveDisposition(libc, signal), trap: (signal) => trapSignal(libc, signal) },
  };
}

/** The lock lasts until the last process has closed the writing end, which gives a file the end that a pipe has. */
function withLock(libc: LinuxLibc, file: TempFile): TempFile {
  const flock = libc.bind<(fd: number, operation: number) => number>('int flock(int, int)');
  const lock = (end: Descriptor): boolean => flock(end.fd, LOCK_EX | LOCK_NB) === 0;
  lock(file.write);
  return { ...file, hasWriters: () => !lock(file.read) };
}
