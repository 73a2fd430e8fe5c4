import type { TerminalSize } from '../../../base/vocabulary.js';
import { type Command, type Drawer, RETURN_OF_ENDING } from '../commands.js';
import { type Pen, PLAIN, penWith } from '../pen.js';
import { Grid } from './grid.js';
import { Page } from './page.js';
import type { Scrollback } from './scrollback.js';

const LINE_FEEDS = ['\n', '\r\n', '\v', '\f'];
const PRIVATE_MODES = /^\x1b\[\?([\d;]+)([hl])$/;
const SOFT_RESET = '\x1b[!p';
const WRAPPING_MODE = '7';
const ALTERNATE_SCREEN_MODES = ['47', '1047', '1049'];

/** Each of these moves the cursor or changes cells. All others are kept in a row's source. */
const REDRAWING = new Set([...'\r\b@ABCDEFGHJKLMPSTX`adefru', '\x1b8', '\x1bD', '\x1bE', '\x1bM', '\x1bc']);

interface Place {
  y: number;
  column: number;
  pen: Pen;
}

const HOME: Place = { y: 0, column: 0, pen: PLAIN };

/** Obeys the commands of ECMA-48 and xterm that move the cursor, erase and scroll. */
export class Terminal implements Drawer {
  readonly page: Page;
  #saved = HOME;
  /** While the alternate screen is shown. */
  #normal: (Place & { grid: Grid }) | undefined;
  /** Nothing has been drawn since a move to the first row and column by their numbers. */
  #isHome = false;
  /** The CR of the next line feed has come, and is in no row's source. */
  #owesReturn = false;

  constructor(size: TerminalSize) {
    this.page = new Page(size);
  }

  print(text: string): void {
    this.#isHome = false;
    this.page.print(text);
  }

  obey(command: Command): void {
    const { name, first, second } = command;
    if (name === 'm') {
      this.#obeyInPlace(command);
    } else if (LINE_FEEDS.includes(name)) {
      this.page.lineFeed(this.#owesReturn ? '\r\n' : name);
      this.#owesReturn = false;
      this.#isHome = false;
    } else if (this.#redraws(command)) {
      this.#redraw(command);
      this.#isHome = (name === 'H' || name === 'f') && first <= 1 && second <= 1;
    } else {
      this.#obeyInPlace(command);
    }
  }

  resize({ columns, rows }: TerminalSize): void {
    const { page } = this;
    page.cursor.columns = columns;
    if (rows === page.grid.height) return;
    const { row } = page.cursor;
    const y = page.y - page.grid.resize(rows, page.y);
    if (page.grid.at(y) === row) page.y = y;
    else this.#moveTo(y, page.cursor.column);
  }

  /** Copies every row into it, as at the end of the output. */
  giveUp(scrollback: Scrollback): void {
    const { grid, y, cursor } = this.page;
    this.#normal?.grid.giveUp(this.#normal.y, false, scrollback);
    grid.giveUp(y, true, scrollback);
    scrollback.end(cursor.pen);
  }

  /** An erasure at the end of new text changes none of it. gcc and grep write one after each colour. */
  #redraws({ name, first }: Command): boolean {
    return REDRAWING.has(name) && !((name === 'K' || name === 'J') && first === 0 && this.page.isAppending);
  }

  #obeyInPlace(command: Command): void {
    const { page } = this;
    const { name, token } = command;
    page.makeRoomInSource();
    if (name === 'm' || token[1] === ']') page.cursor.pen = penWith(page.cursor.pen, command);
    else if (name === '\t') page.tab();
    else if (name === 'J') page.grid.erase(page.y + 1, page.grid.height);
    else if (name === 's' || name === '\x1b7') this.#saved = this.#place();
    else if (name === RETURN_OF_ENDING) this.#owesReturn = !page.isAppending;
    else if (name === SOFT_RESET) this.#resetModes();
    else this.#setModes(token);
    page.keepInSource(token);
  }

  #setModes(token: string): void {
    const [, list = '', setting] = PRIVATE_MODES.exec(token) ?? [];
    for (const mode of list.split(';')) {
      if (mode === WRAPPING_MODE) this.page.wraps = setting === 'h';
      if (ALTERNATE_SCREEN_MODES.includes(mode)) this.#showAlternate(setting === 'h');
    }
  }

  #redraw(command: Command): void {
    const { page } = this;
    const { name, first } = command;
    page.stopAppending();
    if (page.cursor.move(command)) return;
    if (name === 'J' && (first === 2 || (first === 0 && this.#isHome))) page.clear();
    else if (name === 'J' || page.cursor.edit(command)) this.#finishErasing(command);
    else if (name === '\x1bc') this.#reset();
    else if ('LMSTr'.includes(name)) this.#scroll(command);
    else this.#changeRow(command);
  }

  #finishErasing({ name, first }: Command): void {
    const { cursor, grid, y } = this.page;
    if (name === 'J' && first > 1) return;
    if (name === 'J') {
      cursor.erase(first);
      grid.erase(first === 0 ? y + 1 : 0, first === 0 ? grid.height : y);
    }
    cursor.row.source = undefined;
    const erasesStart = first === 0 ? cursor.column === 0 : name === 'J' || first === 2;
    if ((name === 'J' || name === 'K') && erasesStart) cursor.row.isWrapped = false;
  }

  #changeRow({ name, first, second }: Command): void {
    const { y, grid, cursor } = this.page;
    const count = first || 1;
    const up = Math.max(y - count, y >= grid.top ? grid.top : 0);
    const down = Math.min(y + count, y <= grid.bottom ? grid.bottom : Infinity);
    if (name === 'A' || name === 'F') this.#moveTo(up, name === 'A' ? cursor.column : 0);
    else if (name === 'B' || name === 'E') this.#moveTo(down, name === 'B' ? cursor.column : 0);
    else if (name === 'd' || name === 'e') this.#moveTo(name === 'd' ? count - 1 : y + count, cursor.column);
    else if (name === 'H' || name === 'f') this.#moveTo(count - 1, second - 1);
    else if (name === 'u' || name === '\x1b8') this.#returnTo(this.#saved);
    else if (name === '\x1bM') this.#reverseIndex();
    else this.page.index();
    if (name === '\x1bE') cursor.moveTo(0);
  }

  #reverseIndex(): void {
    const { y, grid, cursor } = this.page;
    if (y === grid.top) grid.insert(y, 1);
    this.#moveTo(y === grid.top ? y : y - 1, cursor.column);
  }

  #scroll({ name, first, second }: Command): void {
    const { y, grid, cursor } = this.page;
    const count = first || 1;
    const bottom = Math.min(second || Infinity, grid.height) - 1;
    if (name === 'r' && bottom >= count) {
      grid.top = count - 1;
      grid.bottom = bottom;
      this.#moveTo(0, 0);
    } else if (name === 'S' || name === 'T') {
      if (name === 'S') grid.scrollUp(count);
      else grid.insert(grid.top, count);
      cursor.row = grid.at(y);
    } else if (name !== 'r') {
      const isInRegion = y >= grid.top && y <= grid.bottom;
      if (isInRegion) grid[name === 'L' ? 'insert' : 'remove'](y, count);
      this.#moveTo(y, isInRegion ? 0 : cursor.column);
    }
  }

  #reset(): void {
    this.#showAlternate(false);
    this.#resetModes();
    this.page.clear();
  }

  #resetModes(): void {
    const { page } = this;
    page.grid.resetRegion();
    page.wraps = true;
    page.cursor.pen = PLAIN;
    this.#saved = HOME;
  }

  /** As on a terminal, what a full-screen program has drawn there goes when it leaves. */
  #showAlternate(isShown: boolean): void {
    const { page } = this;
    const normal = this.#normal;
    const size = { columns: page.cursor.columns, rows: page.grid.height };
    page.stopAppending();
    if (isShown && normal === undefined) {
      this.#normal = { ...this.#place(), grid: page.grid };
      page.grid = new Grid(size.rows);
      page.goTo(page.y);
    } else if (!isShown && normal) {
      this.#normal = undefined;
      page.grid = normal.grid;
      this.#returnTo(normal);
      this.resize(size);
    }
  }

  #place(): Place {
    const { y, cursor } = this.page;
    return { y, column: cursor.column, pen: cursor.pen };
  }

  #returnTo({ y, column, pen }: Place): void {
    this.#moveTo(y, column);
    this.page.cursor.pen = pen;
  }

  #moveTo(y: number, column: number): void {
    this.page.stopAppending();
    this.page.cursor.column = column;
    this.page.goTo(y);
  }
}
