import type { Cancel } from '../../base/clock.js';
import { O_NONBLOCK, openFile } from '../../base/descriptors.js';
import { ignore } from '../../base/errors.js';
import { fs } from '../../base/node.js';
import type { Loop } from '../../base/waiting.js';
import type { PipeUse, SystemPipe } from '../host.js';

const O_PATH = 0x200000;
const WAKE_INTERVAL_MS = 50;

/** Opening a FIFO blocks while it has no writer. Open a write end every 50 ms, so that a child's open of /dev/stdin returns. */
export function keepReopenable(name: string, use: PipeUse): Partial<SystemPipe> {
  if (use === 'output') return {};
  // O_PATH keeps the FIFO reachable after its name is gone, and counts as neither a reader nor a writer.
  const anchor = openFile(name, O_PATH);
  let cancel: Cancel = ignore;
  const maintain = (loop: Loop): void => {
    cancel = loop.timer(WAKE_INTERVAL_MS, () => {
      maintain(loop);
      try {
        fs.closeSync(fs.openSync(`/proc/self/fd/${anchor.fd}`, fs.constants.O_WRONLY | O_NONBLOCK));
      } catch {
        // No reader is left to wake.
      }
    });
  };
  const release = (): void => {
    cancel();
    anchor.close();
  };
  return { maintain, release };
}
