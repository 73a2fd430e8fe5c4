import { endingFrom, withoutUnfinished } from '../text/escapes.js';
import type { TextFilter } from '../text/filter.js';
import { draw, REDRAW } from './draw.js';

/** An unfinished line is drawn whenever it has grown this long, so that endless progress takes no more memory. */
const FOLD_AT = 65_536;

/** Holds a line back until it ends, or has grown too long. */
export abstract class LineHolder {
  protected line = '';

  /** Gets whole lines, or the last one. */
  protected abstract onLines(lines: string): void;
  /** Gets the beginning of a long line, and returns what to hold in its place. */
  protected abstract onLongLine(start: string): string;

  protected hold(chunk: string, last: boolean): void {
    for (let from = 0; from < chunk.length; ) {
      // Folds come at the same places, wherever the chunks were cut.
      const room = FOLD_AT - this.line.length;
      const next = chunk.slice(from, from + room);
      // A line that is held goes by itself, since joining it to the others would copy them all.
      const length = this.line === '' ? lengthOfShortLines(chunk.slice(from)) : next.indexOf('\n') + 1;
      this.line += length > 0 ? chunk.slice(from, from + length) : next;
      from += length || next.length;
      if (length > 0) this.#release();
      else if (next.length === room) this.passOn();
    }
    if (last) this.#release();
  }

  protected passOn(): void {
    const start = withoutUnfinished(this.line);
    this.line = this.onLongLine(start) + this.line.slice(start.length);
  }

  #release(): void {
    const { line } = this;
    this.line = '';
    this.onLines(line);
  }
}

/** Of the whole lines at the start that need no fold. */
function lengthOfShortLines(text: string): number {
  for (let end = 0; ; ) {
    const length = text.slice(end, end + FOLD_AT).lastIndexOf('\n') + 1;
    if (length === 0) return end;
    end += length;
  }
}

/** Keeps, of a line that was redrawn, what a terminal would show at last. A line is held back until it ends. */
export class ProgressStripper extends LineHolder implements TextFilter {
  #shown = '';

  push(chunk: string, last: boolean): string {
    this.hold(chunk, last);
    const shown = this.#shown;
    this.#shown = '';
    return shown;
  }

  protected onLines(lines: string): void {
    this.#shown += stripProgress(lines);
  }

  protected onLongLine(start: string): string {
    const { done, rest } = fold(start);
    this.#shown += done;
    return rest;
  }
}

/** `done` has the rows that the cursor has left, and what is too long to hold even when drawn. `rest` draws the remainder. */
export function fold(start: string): { done: string; rest: string } {
  const { left, text, column } = REDRAW.test(start) ? draw(start) : { left: [], text: start, column: 0 };
  const fits = text.length < FOLD_AT / 2;
  return { done: [...left, fits ? '' : text].join('\n'), rest: fits ? `${text}\x1b[${column + 1}G` : '' };
}

/** For whole lines. CRLF stays, and a line that was never redrawn stays as it is. */
export function stripProgress(text: string): string {
  if (!REDRAW.test(text)) return text;
  return text.replace(/[^\n]+/g, (line, at: number) => {
    const end = at + line.length < text.length ? endingFrom(line) : line.length;
    const body = line.slice(0, end);
    if (!REDRAW.test(body)) return line;
    const { left, text: last } = draw(body);
    return (last === '' ? left : [...left, last]).join(end < line.length ? '\r\n' : '\n') + line.slice(end);
  });
}
