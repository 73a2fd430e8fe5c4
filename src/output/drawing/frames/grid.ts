import { ScreenRow } from './screen-row.js';
import type { Scrollback } from './scrollback.js';

/** The rows of one screen. */
export class Grid {
  /** The first and the last row that scroll. */
  top = 0;
  bottom: number;
  #rows: ScreenRow[];
  /** The alternate screen has none. */
  readonly #scrollback: Scrollback | undefined;

  constructor(height: number, scrollback?: Scrollback) {
    this.#rows = blankRows(height);
    this.bottom = height - 1;
    this.#scrollback = scrollback;
  }

  get height(): number {
    return this.#rows.length;
  }

  at(y: number): ScreenRow {
    return this.#rows[y] as ScreenRow;
  }

  /** Lines that are written from row `y` on would all reach the scrollback, and nothing else with them. */
  isFreeFrom(y: number): boolean {
    const scrollsWhole = this.top === 0 && this.bottom === this.height - 1 && this.#scrollback !== undefined;
    return scrollsWhole && this.#rows.slice(y).every((row) => row.isUnused);
  }

  /** The whole screen scrolls again. */
  resetRegion(): void {
    this.top = 0;
    this.bottom = this.height - 1;
  }

  scrollUp(count: number): void {
    const leaving = this.top === 0 ? Math.min(count, this.bottom + 1) : 0;
    for (let y = 0; y < leaving; y += 1)
      this.#scrollback?.add(this.at(y), this.#rows[y + 1]?.isWrapped ?? true, this.#readAt(y));
    this.remove(this.top, count);
  }

  /** The rows below move up. */
  remove(y: number, count: number): void {
    const { length } = this.#rows.splice(y, Math.min(count, this.bottom + 1 - y));
    this.#rows.splice(this.bottom + 1 - length, 0, ...blankRows(length));
  }

  /** The rows below move down. */
  insert(y: number, count: number): void {
    const { length } = this.#rows.splice(Math.max(this.bottom + 1 - count, y), Math.min(count, this.bottom + 1 - y));
    this.#rows.splice(y, 0, ...blankRows(length));
  }

  erase(from: number, to: number): void {
    for (let y = from; y < to; y += 1) if (!this.at(y).isUnused) this.#rows[y] = new ScreenRow(true);
  }

  /** Returns how many rows have left at the top, so that the cursor's row `y` stays on the screen. */
  resize(height: number, y: number): number {
    const used = this.usedRows(y + 1);
    const leaving = Math.max(used - height, 0);
    this.resetRegion();
    this.scrollUp(leaving);
    this.#rows = [...this.#rows, ...blankRows(height)].slice(0, height);
    this.resetRegion();
    return leaving;
  }

  /** Copies the screen into `scrollback`. The blank rows from the cursor's row `y` on are left out. */
  giveUp(y: number, isEnd: boolean, scrollback = this.#scrollback): void {
    const used = this.usedRows(isEnd && this.at(y).source ? y + 1 : y);
    for (let each = 0; each < used; each += 1) {
      const isLast = each === used - 1;
      scrollback?.add(
        this.at(each),
        !isLast && this.at(each + 1).isWrapped,
        this.#readAt(each),
        isEnd && isLast && each >= y,
      );
    }
  }

  /** Empties it, with no trace of what was there. */
  blank(): void {
    this.#rows = blankRows(this.height);
  }

  /** Gives the lines that ended before `readAt` to the log. They stay on the screen, where moves still count them. */
  logBefore(readAt: number): void {
    const last = this.#rows.findLastIndex((row) => row.endedAt < readAt && row.awaitsLog);
    for (let y = 0; y <= last; y += 1) {
      this.#scrollback?.add(this.at(y), y < last && this.at(y + 1).isWrapped, this.#readAt(y));
      this.at(y).noteLogged();
    }
  }

  /** A row that was redrawn must not keep back the older lines below it. */
  #readAt(y: number): number {
    let earliest = this.at(y).endedAt;
    for (let below = y + 1; below < this.height; below += 1) {
      const row = this.at(below);
      if (row.endedAt < earliest && row.matters) earliest = row.endedAt;
    }
    return earliest;
  }

  usedRows(atLeast = 0): number {
    return Math.max(this.#rows.findLastIndex((row) => row.matters) + 1, atLeast);
  }
}

function blankRows(count: number): ScreenRow[] {
  const rows: ScreenRow[] = [];
  while (rows.length < count) rows.push(new ScreenRow());
  return rows;
}
