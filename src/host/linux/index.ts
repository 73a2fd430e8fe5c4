import type { Cancel } from '../../base/clock.js';
import type { Descriptor } from '../../base/descriptors.js';
import { unsupported } from '../../base/errors.js';
import { lazy } from '../../base/evaluate.js';
import type { Host, Readiness, ScannedTrees, TempFile, WatcherProcess } from '../host.js';
import { type Koffi, koffiMissing, loadKoffi } from '../koffi.js';
import { NATIVE_LAUNCHER, type Program } from '../launcher.js';
import { posixCommands, resolveProgram } from '../posix/commands.js';
import { controlDescriptors } from '../posix/descriptor-control.js';
import { openAll, openFifos } from '../posix/fifos.js';
import { posixHost } from '../posix/index.js';
import { pollDescriptors, readWithLibc } from '../posix/libc.js';
import { saveDisposition, trapSignal } from './dispositions.js';
import { bindLinuxLibc, LINUX, type LinuxLibc } from './libc.js';
import { kernelCanLoad } from './loadable.js';
import { useHugePages } from './memory.js';
import { createNativeLauncher, requireSpawnCalls } from './native.js';
import { ownProcess } from './own-process.js';
import { keepReopenable, openAnonymousPipe } from './pipes.js';
import { startNativeWatcher } from './watcher.js';

export function linuxHost(): Host {
  const posix = posixHost();
  const withoutLibc = {
    ...posix,
    ...ownProcess,
    commands: { ...posixCommands, resolve: (request) => resolveProgram(request, kernelCanLoad) },
    openPipes: (uses) => openFifos(uses, keepReopenable),
    opensFifosEarly: true,
  } satisfies Host;
  if (process.arch !== 'x64' && process.arch !== 'arm64') return withoutLibc;
  try {
    return withLibc(withoutLibc, bindLinuxLibc(loadKoffi()));
  } catch (error) {
    const refuse = (feature: string): never => {
      throw unsupported(feature, `it needs ${koffiMissing(error)}`);
    };
    return { ...withoutLibc, nativeLauncher: () => refuse(NATIVE_LAUNCHER), descriptorControl: refuse };
  }
}

function withLibc(basic: Host & { trees: ScannedTrees }, libc: LinuxLibc): Host {
  const spawnCalls = lazy(() => requireSpawnCalls(libc));
  return {
    ...basic,
    nativeLauncher: () => createNativeLauncher(libc, spawnCalls()),
    trees: {
      ...basic.trees,
      startWatcher(program: Program): WatcherProcess {
        try {
          return startNativeWatcher(libc, spawnCalls(), program);
        } catch {
          return basic.trees.startWatcher(program);
        }
      },
    },
    openPipes: (uses) => openAll(uses, (use) => openAnonymousPipe(libc, use)),
    readPipe: (fd, into) => readWithLibc(libc, fd, into),
    openTempFile: () => withLock(libc, basic.openTempFile()),
    descriptorControl: () => controlDescriptors(libc, () => openAnonymousPipe(libc, 'output')),
    // koffi's watcher needs libuv's, and aborts Bun.
    watchDescriptor: process.versions.bun
      ? undefined
      : (wanted, onReady) => watchWithKoffi(libc.koffi, wanted, onReady),
    awaitDescriptors: (wanted, ms) => pollDescriptors(libc, wanted, ms).map((events) => events !== 0),
    expectFilling: (buffer) => useHugePages(libc, buffer),
    dispositions: { save: (signal) => saveDisposition(libc, signal), trap: (signal) => trapSignal(libc, signal) },
  };
}

/** The lock lasts until the last process has closed the writing end, which gives a file the end that a pipe has. */
function withLock(libc: LinuxLibc, file: TempFile): TempFile {
  const lock = (end: Descriptor): boolean => libc.flock(end.fd, LINUX.LOCK_EX | LINUX.LOCK_NB) === 0;
  lock(file.write);
  return { ...file, hasWriters: () => !lock(file.read) };
}

function watchWithKoffi(koffi: Koffi, { fd, direction }: Readiness, onReady: () => void): Cancel {
  const handle = koffi.node.poll(fd, { readable: direction === 'read', writable: direction === 'write' }, onReady);
  return () => handle.close();
}
