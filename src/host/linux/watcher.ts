import { type Descriptor, openFile, owned } from '../../base/descriptors.js';
import { fs, isMainThread } from '../../base/node.js';
import { trySignal } from '../../base/signals.js';
import type { WatcherProcess } from '../host.js';
import type { LaunchRequest, Program } from '../launcher.js';
import type { LinuxLibc } from './libc.js';
import { openAnonymousPipe } from './pipes.js';
import type { SpawnCalls } from './posix-spawn.js';

const MFD_CLOEXEC = 1;

/** Needs neither a fork nor a temp folder. */
export function startNativeWatcher(libc: LinuxLibc, calls: SpawnCalls, program: Program): WatcherProcess {
  const createFile = libc.bind<(name: string, flags: number) => number>('int memfd_create(const char *, int)');
  const pwrite = libc.bind<(fd: number, text: string, length: number, position: number) => number>(
    'long pwrite(int, const char *, size_t, long)',
  );
  const opened: Descriptor[] = [];
  const keep = (descriptor: Descriptor): Descriptor => {
    opened.push(descriptor);
    return descriptor;
  };
  const closeAll = (): void => {
    for (const descriptor of opened) descriptor.close();
  };
  try {
    const ledger = keep(
      closedWithThread(keep(owned(libc.check(createFile('ledger', MFD_CLOEXEC)), libc.close)), 'O_RDWR'),
    );
    const lifeline = openAnonymousPipe(libc, 'link');
    keep(lifeline.read);
    keep(closedWithThread(keep(lifeline.write), 'O_WRONLY'));
    const request: LaunchRequest = { ...program, stdio: [lifeline.read.fd, ledger.fd, 'ignore'], detached: true };
    const pid = calls.spawn(program.file, [program.file, ...program.args], request);
    lifeline.read.close();
    const dismiss = (): void => {
      trySignal(pid, 'SIGKILL');
      calls.wait(pid);
      closeAll();
    };
    return { write: (text, position) => pwrite(ledger.fd, text, text.length, position), dismiss };
  } catch (error) {
    closeAll();
    throw error;
  }
}

/** When a worker thread ends, Node closes only what `fs` opened. */
function closedWithThread(descriptor: Descriptor, access: 'O_RDWR' | 'O_WRONLY'): Descriptor {
  if (isMainThread) return descriptor;
  const reopened = openFile(`/proc/self/fd/${descriptor.fd}`, fs.constants[access]);
  descriptor.close();
  return reopened;
}
