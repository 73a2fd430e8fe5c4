import { closePipe, type Pipe, requireSpareDescriptors } from '../../base/descriptors.js';
import { codedError, ignore } from '../../base/errors.js';
import { fs } from '../../base/node.js';
import { denoAllows } from '../deno-permissions.js';
import { spawnChild } from '../execa/spawn.js';
import type { WatcherProcess } from '../host.js';
import type { LaunchRequest, Program } from '../launcher.js';
import { openUnnamedFile } from '../temp-file.js';

/** What a host starts the watcher with. Both writing ends must close when this thread ends. */
export interface WatcherKit {
  openLedger(): Pipe;
  /** The watcher's stdin. Without it, that is one of Node's pipes. */
  openLifeline?(): Pipe;
  /** Returns how to kill and reap it. Until then it keeps nothing alive. */
  spawn(request: LaunchRequest): WatcherProcess['dismiss'];
}

export function startWatcher(program: Program, kit: WatcherKit = portableKit): WatcherProcess {
  const ledger = kit.openLedger();
  let lifeline: Pipe | undefined;
  const closeAll = (): void => {
    closePipe(ledger);
    closePipe(lifeline ?? {});
  };
  try {
    lifeline = kit.openLifeline?.();
    const end = kit.spawn({
      ...program,
      stdio: [lifeline?.read.fd ?? 'pipe', ledger.read.fd, 'ignore'],
      detached: true,
    });
    lifeline?.read.close();
    return {
      write(text: string, position: number): void {
        try {
          fs.writeSync(ledger.write.fd, text, position, 'latin1');
        } catch {
          // The command runs unguarded.
        }
      },
      dismiss(mayWait: boolean): void {
        end(mayWait);
        closeAll();
      },
    };
  } catch (error) {
    closeAll();
    throw error;
  }
}

const portableKit: WatcherKit = {
  openLedger(): Pipe {
    if (!denoAllows('run') || !denoAllows('write'))
      throw codedError("Deno's permissions forbid it", 'ERR_ACCESS_DENIED');
    return openUnnamedFile(0);
  },
  spawn(request: LaunchRequest): WatcherProcess['dismiss'] {
    requireSpareDescriptors();
    const child = spawnChild(request);
    child.unref();
    (child.stdin?.on('error', ignore) as { unref?(): void } | undefined)?.unref?.();
    return (mayWait) => {
      // Only the event loop can reap a child of child_process.
      if (mayWait) child.ref();
      // Closing its stdin takes a turn of the loop, and Node does it anyway when the child has exited.
      if (!child.kill('SIGKILL')) child.stdin?.destroy();
    };
  },
};
