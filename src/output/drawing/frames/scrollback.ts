import { type Pen, PLAIN, switchPen } from '../pen.js';
import type { ScreenRow } from './screen-row.js';

/** A line without an end goes on in pieces of about this many characters. */
const LONGEST_LINE = 1024 * 1024;

export interface Lines {
  text: string;
  /** By the count of chunks that have been read, on both streams. */
  readAt: number;
}

/** Turns the rows that leave the screen into whole lines. */
export class Scrollback {
  /** Oldest first. The caller takes them out. */
  readonly ready: Lines[] = [];
  /** The `readAt` of the chunk that is being drawn. */
  now = 0;
  #text = '';
  #pen: Pen = PLAIN;
  /** For a row that the cursor left without a line feed. */
  #lineEnd = '\n';
  /** The ending of the last row, which is owed if the next turns out not to go on from it. */
  #owed = '';

  /** `goesOn` says that the next row is wrapped. That can change until the next row comes here too. */
  add(row: ScreenRow, goesOn: boolean, readAt: number, isLast = false): void {
    if (row.isLogged) return;
    const { source, penBeforeSource, penAfterSource, penAtEnd, ending } = row;
    if (!row.isWrapped) this.#text += this.#owed;
    if (source === undefined) this.#text += row.text(this.#pen, penAtEnd);
    else this.#text += switchPen(this.#pen, penBeforeSource) + source + switchPen(penAfterSource, penAtEnd);
    this.#pen = penAtEnd;
    if (ending?.endsWith('\n')) this.#lineEnd = ending;
    const end = ending ?? (isLast ? '' : this.#lineEnd);
    if (!goesOn) this.#text += end;
    this.#owed = goesOn ? end : '';
    if ((!goesOn && end.endsWith('\n')) || this.#text.length > LONGEST_LINE) this.#finish(Math.min(readAt, this.now));
  }

  /** For whole lines that have not been drawn. */
  addLines(lines: string, before: Pen, after: Pen): void {
    this.#append(lines, before, after);
    this.#lineEnd = lines.endsWith('\r\n') ? '\r\n' : '\n';
    this.#finish(this.now);
  }

  /** A last line without an end comes after all of the other stream's, which would otherwise be joined to it. */
  end(pen: Pen): void {
    this.#append('', pen, pen);
    this.#finish(Infinity);
  }

  /** One that goes on from here, and leaves this as it is. */
  copy(): Scrollback {
    const copy = new Scrollback();
    copy.#text = this.#text;
    copy.#pen = this.#pen;
    copy.#lineEnd = this.#lineEnd;
    copy.#owed = this.#owed;
    return copy;
  }

  #append(text: string, before: Pen, after: Pen): void {
    this.#text += this.#owed + switchPen(this.#pen, before) + text;
    this.#owed = '';
    this.#pen = after;
  }

  #finish(readAt: number): void {
    const last = this.ready.at(-1);
    if (last?.readAt === readAt) last.text += this.#text;
    else this.ready.push({ text: this.#text, readAt });
    this.#text = '';
  }
}
