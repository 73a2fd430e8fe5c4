import type { OutputFaults } from '../output/output.js';
import { type Cause, ioFailure } from '../result/cause.js';
import type { Outcome } from '../result/outcome.js';

/** What has gone wrong in a call, whether it runs a command or a program in this process. */
export class Faults {
  cause: Cause | undefined;
  thrown: Outcome['thrown'];
  readonly outputEvents: OutputFaults;

  /** `fail` notes a cause and ends the work. */
  constructor(fail: (cause: Cause) => void) {
    this.outputEvents = {
      onTeeError: (error) => this.note(ioFailure('lost its tee', error)),
      onOverflow: (description) => fail({ kind: 'max-buffer', description }),
      onThrow: (error) => {
        this.thrown ??= { error };
        fail({ kind: 'aborted', description: 'was stopped by an error' });
      },
    };
  }

  /** The first cause wins. */
  note(cause: Cause | undefined): void {
    this.cause ??= cause;
  }
}
