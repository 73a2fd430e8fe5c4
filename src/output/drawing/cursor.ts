import type { Command } from './commands.js';
import { type Pen, PLAIN } from './pen.js';
import { type Row, tabWidth } from './row.js';

/** In a row without an edge, a move past the text goes no further. Otherwise a few bytes could ask for any number of blanks. */
const WIDEST_ROW = 1000;

/** What a terminal does within one row. */
export class Cursor<R extends Row = Row> {
  row: R;
  /** `Infinity` for a row that is as wide as its text. */
  columns: number;
  column = 0;
  pen: Pen = PLAIN;

  constructor(row: R, columns: number) {
    this.row = row;
    this.columns = columns;
  }

  /** `text` takes `width` columns. */
  print(text: string, width: number): void {
    this.row.write(this.column, text, width, this.pen);
    this.column += width;
  }

  /** It stays a tab unless it meets the edge or crosses text, which it does not erase. */
  tab(): void {
    const width = tabWidth(this.column);
    if (this.column >= this.row.length && this.column + width < this.columns) this.print('\t', width);
    else if (this.column < this.columns) this.moveTo(this.column + width);
  }

  moveTo(column: number): void {
    const last = this.columns === Infinity ? Math.max(this.row.length, WIDEST_ROW) : this.columns - 1;
    this.column = Math.min(Math.max(column, 0), last);
  }

  /** Follows a move to the left or right, and says whether it was one. */
  move({ name, first }: Command): boolean {
    // After the last column has been filled, the cursor is shown on it.
    const from = Math.min(this.column, this.columns - 1);
    if (name === '\r') this.moveTo(0);
    else if (name === 'G' || name === '`') this.moveTo(first - 1);
    else if (name === 'C' || name === 'a') this.moveTo(from + (first || 1));
    else if (name === 'D' || name === '\b') this.moveTo(from - (first || 1));
    else return false;
    return true;
  }

  /** Follows a command that erases, deletes or inserts cells, and says whether it was one. */
  edit({ name, first }: Command): boolean {
    if (name === 'K') this.erase(first);
    else if (name === 'X' || name === 'P' || name === '@') this.#editCells(name, first || 1);
    else return false;
    return true;
  }

  /** As `CSI K` numbers the parts: 0 is from the cursor on, 1 is up to it, and 2 is the whole row. */
  erase(part: number): void {
    if (part < 3) this.row.erase(part === 0 ? this.column : 0, part === 1 ? this.column + 1 : Infinity);
  }

  #editCells(name: 'X' | 'P' | '@', count: number): void {
    const { row, columns } = this;
    this.column = Math.min(this.column, columns - 1);
    const { column } = this;
    // A terminal shifts only the one row that the cursor is on, however long the line is.
    const edge = columns === Infinity ? Math.min(column + WIDEST_ROW, Math.max(row.length + 1, WIDEST_ROW)) : columns;
    if (name === 'X') row.erase(column, column + count);
    else row.shift(column, name === 'P' ? -count : count, edge);
  }
}
