import type { OutputFaults } from '../output/events.js';
import { type Cause, ioFailure } from '../result/cause.js';
import type { Outcome } from '../result/outcome.js';

/** What has gone wrong in a call, whether it runs a command or a program in this process. */
export class Faults implements OutputFaults {
  cause: Cause | undefined;
  thrown: Outcome['thrown'];
  readonly #fail: (cause: Cause) => void;

  /** `fail` records a cause and stops the command or program. */
  constructor(fail: (cause: Cause) => void) {
    this.#fail = fail;
  }

  /** The first cause wins. */
  note(cause: Cause | undefined): void {
    this.cause ??= cause;
  }

  onTeeError(error: unknown): void {
    this.note(ioFailure('lost its tee', error));
  }

  onOverflow(description: string): void {
    this.#fail({ kind: 'max-buffer', description });
  }

  onThrow(error: unknown): void {
    this.thrown ??= { error };
    this.#fail({ kind: 'aborted', description: 'was stopped by an error' });
  }
}
