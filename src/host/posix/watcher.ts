import { requireSpareDescriptors } from '../../base/descriptors.js';
import { codedError, ignore } from '../../base/errors.js';
import { childProcess, fs } from '../../base/node.js';
import { exactKey, listVariables } from '../environment.js';
import type { WatcherProcess } from '../host.js';
import type { Program } from '../launcher.js';
import { denoAllows } from '../runtime.js';
import { openUnnamedFile } from '../temp-file.js';

export function startPortableWatcher({ file, args, cwd, env }: Program): WatcherProcess {
  if (!denoAllows('run') || !denoAllows('write')) throw codedError("Deno's permissions forbid it", 'ERR_ACCESS_DENIED');
  const ledger = openUnnamedFile(0);
  try {
    requireSpareDescriptors();
    const child = childProcess.spawn(file, args, {
      cwd,
      env: listVariables(env, exactKey),
      detached: true,
      stdio: ['pipe', ledger.read.fd, 'ignore'],
    });
    child.on('error', ignore).unref();
    (child.stdin?.on('error', ignore) as { unref?(): void } | undefined)?.unref?.();
    return {
      write(text: string, position: number): void {
        try {
          fs.writeSync(ledger.write.fd, text, position, 'latin1');
        } catch {
          // The command runs unguarded.
        }
      },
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
