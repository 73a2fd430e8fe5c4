import { owned, type Pipe } from '../../base/descriptors.js';
import { trySignal } from '../../base/signals.js';
import type { LaunchRequest } from '../launcher.js';
import type { WatcherChild, WatcherKit } from '../posix/watcher.js';
import type { LinuxLibc } from './libc.js';
import { closedWithThread, openThreadsPipe } from './pipes.js';
import type { SpawnCalls } from './posix-spawn.js';

const MFD_CLOEXEC = 1;

/** Needs neither a fork nor a temp folder, and reaps at once, which also works as the process exits. */
export function nativeWatcherKit(libc: LinuxLibc, calls: SpawnCalls): WatcherKit {
  const createFile = libc.bind<(name: string, flags: number) => number>('int memfd_create(const char *, int)');
  return {
    openLedger(): Pipe {
      const file = closedWithThread(libc, owned(libc.check(createFile('ledger', MFD_CLOEXEC)), libc.close));
      return { read: file, write: file };
    },
    openLifeline: () => openThreadsPipe(libc, 'link'),
    spawn(request: LaunchRequest): WatcherChild {
      const pid = calls.spawn(request.file, [request.file, ...request.args], request);
      let isReaped = false;
      return {
        isGone(): boolean {
          isReaped ||= calls.tryWait(pid) !== undefined;
          return isReaped;
        },
        dismiss(): void {
          // After setuid we may not signal it. It then leaves by itself, as its stdin ends.
          if (!isReaped && trySignal(pid, 'SIGKILL')) calls.wait(pid);
        },
      };
    },
  };
}
