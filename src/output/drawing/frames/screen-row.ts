import { type Pen, PLAIN } from '../pen.js';
import { Row } from '../row.js';

/** A row of a screen, with what it takes to write it to a log. */
export class ScreenRow extends Row {
  /** The output that made it, until it is redrawn. */
  source: string | undefined = '';
  penBeforeSource: Pen = PLAIN;
  penAfterSource: Pen = PLAIN;
  /** It goes on from the row above. */
  isWrapped = false;
  /** The line feed by which the cursor left it, if it has. */
  ending: string | undefined;
  /** When that line feed was read, as `Scrollback` counts. */
  endedAt = Infinity;
  penAtEnd: Pen = PLAIN;
  /** It takes the place of a row that was erased. */
  readonly isReplacement: boolean;
  /** Its text, if it went to the log while it was still on the screen. */
  #logged: string | undefined;

  constructor(isReplacement = false) {
    super();
    this.isReplacement = isReplacement;
  }

  /** The log has it as it is now. */
  get isLogged(): boolean {
    return this.#logged !== undefined && this.#logged === this.text(PLAIN, PLAIN);
  }

  noteLogged(): void {
    this.#logged = this.text(PLAIN, PLAIN);
  }

  /** It has never been redrawn, so it may go to the log early, and has not yet. */
  get awaitsLog(): boolean {
    return this.source !== undefined && !this.isReplacement && this.#logged === undefined;
  }

  get isUnused(): boolean {
    return this.source === '' && this.ending === undefined;
  }

  /** It has text, or is an empty line of the output. */
  get matters(): boolean {
    return !this.isBlank || (this.source !== undefined && this.ending !== undefined);
  }
}
