import { type Pen, PLAIN, switchPen } from '../pen.js';
import type { ScreenRow } from './screen-row.js';

/** Turns the rows that leave the screen into lines. */
export class Scrollback {
  #text = '';
  #pen: Pen = PLAIN;
  /** For a row that the cursor left without a line feed. */
  #lineEnd = '\n';
  /** The ending of the last row, which is owed if the next turns out not to go on from it. */
  #owed = '';

  /** `goesOn` says that the next row is wrapped. That can change until the next row comes here too. */
  add(row: ScreenRow, goesOn: boolean, isLast = false): void {
    const { source, penBeforeSource, penAfterSource, penAtEnd, ending } = row;
    if (!row.isWrapped) this.#text += this.#owed;
    if (source === undefined) this.#text += row.text(this.#pen, penAtEnd);
    else this.#text += switchPen(this.#pen, penBeforeSource) + source + switchPen(penAfterSource, penAtEnd);
    this.#pen = penAtEnd;
    if (ending?.endsWith('\n')) this.#lineEnd = ending;
    const end = ending ?? (isLast ? '' : this.#lineEnd);
    if (!goesOn) this.#text += end;
    this.#owed = goesOn ? end : '';
  }

  /** For whole lines that have not been drawn, or for none. */
  addLines(lines: string, before: Pen, after: Pen): void {
    this.#text += this.#owed + switchPen(this.#pen, before) + lines;
    if (lines !== '') this.#lineEnd = lines.endsWith('\r\n') ? '\r\n' : '\n';
    this.#owed = '';
    this.#pen = after;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    return text;
  }
}
