import { requireSpareDescriptors } from '../../base/descriptors.js';
import { codedError, ignore } from '../../base/errors.js';
import type { WatcherProcess } from '../host.js';
import type { Program } from '../launcher.js';
import { denoAllows } from '../runtime.js';
import { openUnnamedFile } from '../temp-file.js';
import { childProcess } from '../utility.js';

export function startPortableWatcher({ file, args, cwd, env }: Program): WatcherProcess {
  if (!denoAllows('run') || !denoAllows('write')) throw codedError("Deno's permissions forbid it", 'ERR_ACCESS_DENIED');
  const ledger = openUnnamedFile(0);
  try {
    requireSpareDescriptors();
    const child = childProcess().spawn(file, args, {
      cwd,
      env,
      detached: true,
      stdio: ['pipe', ledger.read.fd, 'ignore'],
    });
    child.on('error', ignore).unref();
    (child.stdin?.on('error', ignore) as { unref?(): void } | undefined)?.unref?.();
    return {
      ledger: ledger.write,
      dismiss(): void {
        // Waited for, or a worker thread would leave it a zombie.
        child.ref();
        child.kill('SIGKILL');
        child.stdin?.destroy();
        ledger.write.close();
      },
    };
  } catch (error) {
    ledger.write.close();
    throw error;
  } finally {
    ledger.read.close();
  }
}
