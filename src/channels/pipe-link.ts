import type { Cancel } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { SIGPIPE_STATUS } from '../base/signals.js';
import type { Loop } from '../base/waiting.js';
import type { SystemPipe } from '../host/host.js';
import type { Exit } from '../host/launcher.js';
import type { Link } from './channel.js';

const LOOK_MS = 15;

/**
 * A pipe between two stages. Holding its writing end is what lets us ask, when the writer exits, whether the reader had
 * gone. So we hold it for just as long as the writer does: any longer, and the reader would get no end of file.
 */
export class PipeLink implements Link {
  readonly #pipe: SystemPipe;
  /** When the writer let go; `undefined` if that is not known. */
  #wasStillRead: boolean | undefined;
  #cancelLook: Cancel = ignore;

  constructor(pipe: SystemPipe, writer: number, loop: Loop) {
    this.#pipe = pipe;
    // Twice in a row, because a process that is exiting has no descriptors either.
    const look = (wasUnknown: boolean): void => {
      const isHeld = pipe.isHeldBy?.(writer);
      if (isHeld === false) this.#note();
      else if (isHeld === undefined && wasUnknown) this.letGo();
      else this.#cancelLook = loop.timer(LOOK_MS, () => look(isHeld === undefined));
    };
    if (pipe.hasReader) this.#cancelLook = loop.timer(LOOK_MS, () => look(false));
    else this.letGo();
  }

  writerExited({ exitCode, signal }: Exit): boolean {
    this.#note();
    if (signal === 'SIGPIPE') return this.#wasStillRead !== true;
    return exitCode === SIGPIPE_STATUS && this.#wasStillRead === false;
  }

  letGo(): void {
    this.#cancelLook();
    this.#pipe.write.close();
  }

  #note(): void {
    if (this.#pipe.write.open) this.#wasStillRead = this.#pipe.hasReader?.();
    this.letGo();
  }
}
