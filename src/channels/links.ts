import type { Readable, Writable } from 'node:stream';
import { ignore } from '../base/errors.js';
import type { SystemPipe } from '../host/host.js';
import { host } from '../host/index.js';
import type { Exit } from '../host/launcher.js';

/** What joins one stage of a pipeline to the next. */
export interface Link {
  /** Says whether the writing stage died only because the reading one had read enough. */
  writerExited(exit: Exit): boolean;
}

/** How a shell script reports that its last command died of SIGPIPE. */
const SHELL_SIGPIPE_CODE = 141;

export function pipeLink({ write, hasReader }: SystemPipe): Link {
  // Holding the writing end until the stage exits is what lets us ask whether the reader had gone.
  if (hasReader === undefined) write.close();
  return {
    writerExited({ exitCode, signal }: Exit): boolean {
      const stillRead = hasReader?.();
      write.close();
      return signal === 'SIGPIPE' ? stillRead !== true : exitCode === SHELL_SIGPIPE_CODE && stillRead === false;
    },
  };
}

/** Without real pipes the bytes pass through us, and it falls to us to end a stage that writes to no one. */
export function relayLink(from: Readable, to: Writable, sendSigpipe: () => void): Link {
  let wasCutOff = false;
  const cutOff = (): void => {
    wasCutOff = true;
    sendSigpipe();
    from.destroy();
  };
  to.on('error', ignore).once('close', () => from.unpipe(to).once('data', cutOff).resume());
  from.on('error', ignore).pipe(to);
  return { writerExited: ({ signal }) => signal === 'SIGPIPE' || (wasCutOff && !host().hasSignals) };
}
