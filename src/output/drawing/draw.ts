import { columnsIn } from './columns.js';
import { type Command, type Drawer, interpret } from './commands.js';
import { Cursor } from './cursor.js';
import { PLAIN, penWith } from './pen.js';
import { Row } from './row.js';
import { RESET } from './sgr.js';

const SAVES = ['\x1b7', 's'];
const RESTORES = ['\x1b8', 'u'];
const FULL_RESET = '\x1bc';

/** These take the cursor to a row by its number. */
const TO_NUMBERED_ROW = ['H', 'f', 'd'];
/** These take it to the start of another row. Inserting a line does too, by moving this one down. */
const TO_START_OF_ROW = ['E', 'F', 'L', '\x1bE'];
const TO_ROW = [...TO_NUMBERED_ROW, ...TO_START_OF_ROW, 'A', 'B', 'e', '\x1bD', '\x1bM'];

/** Whether a line has anything that `draw` acts on, beyond colours and an erasure to the right. */
export const REDRAW = /[\r\x08]|\x1b[8DEMc]|\x1b\[(?:[\d;]*[@A-HLMPXadef`u]|\??[12][JK])/;

export interface Drawn {
  /** The rows with text that the cursor has left. */
  left: string[];
  /** The row that it is on, and its column there. */
  text: string;
  column: number;
}

/**
 * What a terminal would show of one line. Other rows are not known, so a move to one begins a new row. What is drawn
 * there between saving and restoring the cursor is a status bar, and is left out.
 */
export function draw(line: string): Drawn {
  const drawing = new LineDrawing();
  interpret(line, drawing);
  return drawing.end();
}

class LineDrawing implements Drawer {
  readonly #cursor = new Cursor(new Row(), Infinity);
  readonly #left: Row[] = [];
  #rowNumber: number | undefined;
  /** How many rows had been left before the last move to another. */
  #leftBeforeMove = 0;
  #saved: { row: Row; column: number; leftCount: number } | undefined;
  /** Ends a colour or a link that an earlier line may have begun. */
  #closers = { colour: '', link: '' };

  print(text: string): void {
    this.#cursor.print(text, columnsIn(text));
  }

  obey(command: Command): void {
    const cursor = this.#cursor;
    const { name, first } = command;
    if (cursor.move(command) || cursor.edit(command)) return;
    if (name === '\t') cursor.tab();
    else if (name === 'J') this.#eraseScreen(first);
    else if (name === 'M' || name === FULL_RESET) this.#clear();
    else if (SAVES.includes(name))
      this.#saved = { row: cursor.row, column: cursor.column, leftCount: this.#left.length };
    else if (RESTORES.includes(name)) this.#restore();
    else if (TO_ROW.includes(name)) this.#changeRow(command);
    else this.#style(command);
  }

  end(): Drawn {
    const { row, column, pen } = this.#cursor;
    const left = this.#left.map((each) => each.text(PLAIN, PLAIN));
    const [first = '', ...rest] = [...left, row.text(PLAIN, pen)];
    const rows = [this.#closers.link + this.#closers.colour + first, ...rest];
    return { text: rows.pop() as string, left: rows, column };
  }

  /** `console.clear()` and `clear` go to the first row and erase from there. So the line that they leave is gone. */
  #eraseScreen(part: number): void {
    const cursor = this.#cursor;
    if (this.#rowNumber === 1 && (part === 2 || (part === 0 && cursor.column === 0)))
      this.#left.splice(this.#leftBeforeMove);
    cursor.erase(part);
  }

  #clear(): void {
    this.#cursor.moveTo(0);
    this.#cursor.erase(0);
  }

  #changeRow({ name, first, second }: Command): void {
    const cursor = this.#cursor;
    const rowNumber = TO_NUMBERED_ROW.includes(name) ? first || 1 : undefined;
    if (rowNumber === undefined || rowNumber !== this.#rowNumber) {
      this.#leftBeforeMove = this.#left.length;
      if (!cursor.row.isBlank) this.#left.push(cursor.row);
      cursor.row = new Row();
    }
    this.#rowNumber = rowNumber;
    if (name === 'H' || name === 'f') cursor.moveTo(second - 1);
    else cursor.moveTo(TO_START_OF_ROW.includes(name) ? 0 : cursor.column);
  }

  #restore(): void {
    const { row = this.#cursor.row, column = 0, leftCount = this.#left.length } = this.#saved ?? {};
    this.#left.splice(leftCount);
    this.#rowNumber = undefined;
    this.#cursor.row = row;
    this.#cursor.moveTo(column);
  }

  #style(command: Command): void {
    const before = this.#cursor.pen;
    this.#cursor.pen = penWith(before, command);
    const { sgr, link } = this.#cursor.pen;
    if (command.name === 'm' && !before.sgr && !sgr) this.#closers.colour = RESET;
    if (/^\x1b\]8;;(?:\x07|\x1b\\)/.test(command.token) && before.link === link) this.#closers.link = command.token;
  }
}
