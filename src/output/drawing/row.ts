import { columnsOf } from './columns.js';
import { RESET, sgrAfter } from './sgr.js';

/** A move past the text goes no further, or a few bytes could ask for any amount of memory. */
const FARTHEST_COLUMN = 65_536;
const TAB_STOP = 8;

/** In the later columns of a wide character or a tab. */
const COVERED = '';

/** One row of a terminal, as wide as it needs to be. */
export class Row {
  cursor = 0;
  readonly #cells: (string | undefined)[] = [];
  /** The colours of each cell. */
  readonly #sgrs: string[] = [];
  #sgr = '';
  /** It closes a colour that an earlier line may have opened. */
  #closesColour = false;

  print(character: string): void {
    const width = widthAt(this.cursor, character);
    if (width > 0) this.#put(character);
    else this.#joinLast(character);
    for (let column = 1; column < width; column += 1) this.#put(COVERED);
  }

  /** It stays a tab unless it crosses text, which it does not erase. */
  tab(): void {
    if (this.cursor >= this.#cells.length) this.print('\t');
    else this.moveTo(this.cursor + widthAt(this.cursor, '\t'));
  }

  moveTo(column: number): void {
    this.cursor = Math.min(Math.max(column, 0), Math.max(this.#cells.length, FARTHEST_COLUMN));
  }

  eraseToCursor(): void {
    this.#cells.fill(undefined, 0, this.cursor + 1);
  }

  eraseFrom(column: number): void {
    this.#cells.length = Math.min(this.#cells.length, column);
  }

  /** Blanks cells from the cursor on. */
  erase(count: number): void {
    this.#cells.fill(undefined, this.cursor, this.cursor + count);
  }

  /** Takes cells out at the cursor, and puts blank ones in. The rest of the row moves. */
  splice(removed: number, blanks: number): void {
    if (this.cursor >= this.#cells.length) return;
    const count = Math.min(blanks, Math.max(FARTHEST_COLUMN - this.#cells.length, 0));
    this.#cells.splice(this.cursor, removed, ...new Array<undefined>(count));
    this.#sgrs.splice(this.cursor, removed, ...new Array<string>(count));
  }

  colour(code: string): void {
    this.#closesColour ||= this.#sgr === '' && sgrAfter('', code) === '';
    this.#sgr = sgrAfter(this.#sgr, code);
  }

  text(): string {
    let text = this.#closesColour ? RESET : '';
    let inForce = '';
    const switchTo = (next: string): void => {
      if (next !== inForce) text += (inForce === '' ? '' : RESET) + next;
      inForce = next;
    };
    let blanks = 0;
    for (let column = 0; column < this.#cells.length; ) {
      const width = this.#intactWidth(column);
      if (width > 0) {
        text += ' '.repeat(blanks);
        switchTo(this.#sgrs[column] as string);
        text += this.#cells[column];
      }
      blanks = width > 0 ? 0 : blanks + 1;
      column += width || 1;
    }
    switchTo(this.#sgr);
    return text;
  }

  #put(cell: string): void {
    this.#sgrs[this.cursor] = this.#sgr;
    this.#cells[this.cursor++] = cell;
  }

  #joinLast(mark: string): void {
    const column = this.cursor - (this.#cells[this.cursor - 1] === COVERED ? 2 : 1);
    if (this.#cells[column]) this.#cells[column] += mark;
  }

  /** 0 if the cell is blank, as is all of a character that was partly overwritten. */
  #intactWidth(column: number): number {
    const cell = this.#cells[column];
    const width = cell ? widthAt(column, cell) : 0;
    for (let later = 1; later < width; later += 1) if (this.#cells[column + later] !== COVERED) return 0;
    return width;
  }
}

function widthAt(column: number, character: string): number {
  return character[0] === '\t' ? TAB_STOP - (column % TAB_STOP) : columnsOf(character.codePointAt(0) as number);
}
