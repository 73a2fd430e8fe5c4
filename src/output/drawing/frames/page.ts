import type { TerminalSize } from '../../../base/vocabulary.js';
import { columnsIn, columnsOf } from '../columns.js';
import { Cursor } from '../cursor.js';
import { penAfter } from '../pen.js';
import { Grid } from './grid.js';
import type { ScreenRow } from './screen-row.js';
import { Scrollback } from './scrollback.js';

/** Output that takes no room, such as NUL bytes, goes on in a new row after this much. So a row's memory has a bound. */
const LONGEST_SOURCE = 65_536;

/** A screen and its cursor. A row keeps its source for as long as it is only written to from left to right. */
export class Page {
  readonly scrollback = new Scrollback();
  readonly cursor: Cursor<ScreenRow>;
  grid: Grid;
  /** The cursor's row. */
  y = 0;
  wraps = true;
  /** The cursor is at the end of its row's source. */
  #isAppending = true;

  constructor({ columns, rows }: TerminalSize) {
    this.grid = new Grid(rows, this.scrollback);
    this.cursor = new Cursor(this.grid.at(0), columns);
  }

  get isAppending(): boolean {
    return this.#isAppending;
  }

  /** What is printed next begins a row, and covers nothing. */
  get isPastText(): boolean {
    return this.cursor.column === 0 && this.grid.usedRows() <= this.y;
  }

  print(text: string): void {
    const columns = columnsIn(text);
    if (columns > 0 && this.cursor.column + columns <= this.cursor.columns) this.#write(text, columns);
    else this.#printInPieces(text);
  }

  tab(): void {
    const { row } = this.cursor;
    const { length } = row;
    this.cursor.tab();
    if (!this.#isAppending && row.length > length) row.source = undefined;
  }

  /** Before output that may take no room on the row. */
  makeRoomInSource(): void {
    if (this.#isAppending && (this.cursor.row.source as string).length >= LONGEST_SOURCE) this.#wrap();
  }

  /** After output that neither went back nor erased. */
  keepInSource(output: string): void {
    if (!this.#isAppending) return;
    const { row, pen } = this.cursor;
    row.source += output;
    row.penAfterSource = pen;
    row.penAtEnd = pen;
  }

  lineFeed(ending: string): void {
    const { row, pen } = this.cursor;
    if (this.#isAppending || row.source === undefined || row.ending === undefined) {
      row.ending = ending;
      row.endedAt = this.scrollback.now;
      row.penAtEnd = pen;
    }
    this.#beginNextRow(false);
  }

  /** Moves down a row, or scrolls at the bottom. */
  index(): void {
    if (this.y === this.grid.bottom) this.grid.scrollUp(1);
    this.goTo(this.y === this.grid.bottom ? this.y : this.y + 1);
  }

  /** Also after the rows have moved under the cursor. */
  goTo(y: number): void {
    this.y = Math.min(Math.max(y, 0), this.grid.height - 1);
    this.cursor.row = this.grid.at(this.y);
    this.cursor.moveTo(this.cursor.column);
  }

  /** Before anything but printing, colours and line feeds. */
  stopAppending(): void {
    const { row } = this.cursor;
    if (this.#isAppending && row.length === 0 && row.source !== '') row.source = undefined;
    this.#isAppending = false;
  }

  /** Keeps what was shown, and begins a new screen. */
  clear(): void {
    this.grid.giveUp(this.y, false);
    this.grid.blank();
    this.goTo(0);
    this.#beginRow();
  }

  /** Empties the cursor's row. Before that, `draw` may use it as a row without an edge, for what its commands leave behind. */
  renewRow(draw: () => void): void {
    const { cursor } = this;
    const { columns, pen } = cursor;
    cursor.columns = Infinity;
    draw();
    Object.assign(cursor, { columns, pen });
    this.grid.erase(this.y, this.y + 1);
    this.goTo(this.y);
    this.#beginRow();
  }

  /** Gives whole lines straight to the scrollback, and says so. They must be followed by a screenful of others. */
  scrollPast(lines: string): boolean {
    const { cursor, grid } = this;
    if (!this.#isAppending || !grid.isFreeFrom(this.y)) return false;
    grid.scrollUp(this.y);
    const before = cursor.pen;
    cursor.pen = penAfter(before, lines);
    this.scrollback.addLines(lines, before, cursor.pen);
    this.goTo(0);
    this.#beginRow();
    return true;
  }

  #printInPieces(text: string): void {
    const { cursor } = this;
    let from = 0;
    let columns = 0;
    for (let at = 0; at < text.length; ) {
      const code = text.codePointAt(at) as number;
      const width = columnsOf(code);
      if (width === 0 || cursor.column + columns + width > cursor.columns) {
        this.#write(text.slice(from, at), columns);
        from = at;
        columns = 0;
        if (width > 0 && this.wraps) this.#wrap();
        else this.makeRoomInSource();
        cursor.column = Math.min(cursor.column, cursor.columns - width);
      }
      columns += width;
      at += code > 0xffff ? 2 : 1;
    }
    this.#write(text.slice(from), columns);
  }

  #write(text: string, columns: number): void {
    if (text === '') return;
    this.cursor.print(text, columns);
    if (this.#isAppending) this.keepInSource(text);
    else this.cursor.row.source = undefined;
  }

  #wrap(): void {
    const { row, column, pen } = this.cursor;
    // A wide character that does not fit leaves a blank.
    if (column < row.length) row.source = undefined;
    row.erase(column, Infinity);
    row.penAtEnd = pen;
    this.#beginNextRow(true);
  }

  #beginNextRow(isWrapped: boolean): void {
    this.index();
    this.cursor.row.isWrapped = isWrapped;
    this.#beginRow();
  }

  #beginRow(): void {
    const { row, pen } = this.cursor;
    this.cursor.column = 0;
    this.#isAppending = row.isUnused;
    if (!this.#isAppending) return;
    row.penBeforeSource = pen;
    this.keepInSource('');
  }
}
