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
  penAtEnd: Pen = PLAIN;

  get isUnused(): boolean {
    return this.source === '' && this.ending === undefined;
  }

  /** It has text, or is an empty line of the output. */
  get matters(): boolean {
    return !this.isBlank || (this.source !== undefined && this.ending !== undefined);
  }
}
