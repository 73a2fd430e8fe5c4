import { columnsOf } from './columns.js';
import { type Pen, switchPen } from './pen.js';

const TAB_STOP = 8;

/** A character with its marks. No language needs more (Unicode's stream-safe text has up to 30 marks). */
const LONGEST_CELL = 64;

/** In the later columns of a wide character or a tab. */
const COVERED = '';

/** Text waits in at most this many runs. */
const MOST_RUNS = 64;

interface Run {
  column: number;
  text: string;
  pen: Pen;
}

/** The cells of one row of a terminal. */
export class Row {
  /** The column after the last cell. */
  length = 0;
  readonly #cells: (string | undefined)[] = [];
  readonly #pens: Pen[] = [];
  /** Text is put into cells only when they are needed, as most rows of a frame are erased before that. */
  #runs: Run[] = [];

  get isBlank(): boolean {
    this.#fillCells();
    return !this.#cells.some(Boolean);
  }

  /** `text` takes `width` columns. */
  write(column: number, text: string, width: number, pen: Pen): void {
    if (width > 0) this.length = Math.max(this.length, column + width);
    if (this.#runs.push({ column, text, pen }) === MOST_RUNS) this.#fillCells();
  }

  erase(from: number, to: number): void {
    if (from >= this.length) return;
    if (from === 0 && to >= this.length) this.#runs = [];
    this.#fillCells();
    if (to >= this.length) this.length = from;
    if (to < this.#cells.length) this.#cells.fill(undefined, from, to);
    else if (from < this.#cells.length) this.#cells.length = from;
  }

  /** Moves the cells from `column` on to the right, or for a negative `by` deletes some there. Those past `edge` stay. */
  shift(column: number, by: number, edge: number): void {
    this.#fillCells();
    if (this.#intactWidth(column - 1) > 1) this.#cells[column - 1] = undefined;
    const from = column - Math.min(by, 0);
    const to = Math.max(edge - Math.max(by, 0), from);
    const cells = this.#cells.slice(from, to);
    const pens = this.#pens.slice(from, to);
    this.erase(column, edge);
    for (const [index, cell] of cells.entries()) {
      if (cell === undefined) continue;
      this.#put(from + by + index, cell, 1, pens[index] as Pen);
      this.length = Math.max(this.length, from + by + index + 1);
    }
  }

  /** For a place where the pen is `before`. It leaves the pen at `after`. */
  text(before: Pen, after: Pen): string {
    this.#fillCells();
    let text = '';
    let inForce = before;
    let blanks = 0;
    for (let column = 0; column < this.length; ) {
      const width = this.#intactWidth(column);
      if (width > 0) {
        const pen = this.#pens[column] as Pen;
        if (blanks > 0) text += ' '.repeat(blanks);
        if (pen !== inForce) text += switchPen(inForce, pen);
        text += this.#cells[column];
        inForce = pen;
      }
      blanks = width > 0 ? 0 : blanks + 1;
      column += width || 1;
    }
    return text + switchPen(inForce, after);
  }

  #fillCells(): void {
    if (this.#runs.length === 0) return;
    for (const { column: start, text, pen } of this.#runs) {
      let column = start;
      for (const character of text) {
        const width = widthAt(column, character);
        if (width > 0) this.#put(column, character, width, pen);
        else this.#join(column, character);
        column += width;
      }
    }
    this.#runs = [];
  }

  #put(column: number, character: string, width: number, pen: Pen): void {
    this.#pens[column] = pen;
    this.#cells[column] = character;
    for (let later = 1; later < width; later += 1) this.#cells[column + later] = COVERED;
  }

  /** Adds a mark to the character that ends before `column`. */
  #join(column: number, mark: string): void {
    const start = column - (this.#cells[column - 1] === COVERED ? 2 : 1);
    const cell = this.#cells[start];
    if (cell && cell.length < LONGEST_CELL) this.#cells[start] = cell + mark;
  }

  /** 0 if the cell is blank, as is all of a character that was partly overwritten. */
  #intactWidth(column: number): number {
    const cell = this.#cells[column];
    if (!cell) return 0;
    const width = widthAt(column, cell);
    for (let later = 1; later < width; later += 1) if (this.#cells[column + later] !== COVERED) return 0;
    return width;
  }
}

function widthAt(column: number, cell: string): number {
  return cell[0] === '\t' ? tabWidth(column) : columnsOf(cell.codePointAt(0) as number);
}

export function tabWidth(column: number): number {
  return TAB_STOP - (column % TAB_STOP);
}
