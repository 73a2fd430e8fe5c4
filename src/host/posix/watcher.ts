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
  spawn(request: LaunchRequest): WatcherChild;
}

/** It keeps nothing alive. */
export interface WatcherChild {
  isGone(): boolean;
  /** Kills and reaps it. */
  dismiss: WatcherProcess['dismiss'];
}

export function startWatcher(program: Program, kit: WatcherKit = portableKit): WatcherProcess {
  const ledger = kit.openLedger();
  let child: WatcherChild;
  try {
    child = spawnOnLifeline(program, ledger, kit);
  } catch (error) {
    closePipe(ledger);
    throw error;
  }
  return {
    write(text: string, position: number): void {
      try {
        fs.writeSync(ledger.write.fd, text, position, 'latin1');
      } catch {
        // The command runs unguarded.
      }
    },
    revive(): void {
      if (!child.isGone()) return;
      const gone = child;
      child = spawnOnLifeline(program, ledger, kit);
      gone.dismiss(false);
    },
    dismiss(mayWait: boolean): void {
      child.dismiss(mayWait);
      closePipe(ledger);
    },
  };
}

function spawnOnLifeline(program: Program, ledger: Pipe, kit: WatcherKit): WatcherChild {
  const lifeline = kit.openLifeline?.();
  try {
    const stdio: LaunchRequest['stdio'] = [lifeline?.read.fd ?? 'pipe', ledger.read.fd, 'ignore'];
    const { isGone, dismiss } = kit.spawn({ ...program, stdio, detached: true });
    lifeline?.read.close();
    return {
      isGone,
      dismiss(mayWait: boolean): void {
        dismiss(mayWait);
        lifeline?.write.close();
      },
    };
  } catch (error) {
    closePipe(lifeline ?? {});
    throw error;
  }
}

const portableKit: WatcherKit = {
  openLedger(): Pipe {
    if (!denoAllows('run') || !denoAllows('write'))
      throw codedError("Deno's permissions forbid it", 'ERR_ACCESS_DENIED');
    return openUnnamedFile(0);
  },
  spawn(request: LaunchRequest): WatcherChild {
    requireSpareDescriptors();
    const child = spawnChild(request);
    child.unref();
    (child.stdin?.on('error', ignore) as { unref?(): void } | undefined)?.unref?.();
    return {
      isGone(): boolean {
        // Between blocking calls Node hears of no exit. A write of nothing fails at once if the reader has gone.
        if (child.stdin?.writable) child.stdin.write('');
        return child.pid !== undefined && !child.stdin?.writable;
      },
      dismiss(mayWait: boolean): void {
        // Only the event loop can reap a child of child_process.
        if (mayWait) child.ref();
        // Closing its stdin takes a turn of the loop, and Node does it anyway when the child has exited.
        if (!child.kill('SIGKILL')) child.stdin?.destroy();
      },
    };
  },
};
