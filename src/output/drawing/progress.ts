import { withoutUnfinished } from '../text/escapes.js';
import type { TextFilter } from '../text/filter.js';
import { draw, REDRAW } from './draw.js';

/** An unfinished line is drawn whenever it has grown this long, so that endless progress takes no more memory. */
const FOLD_AT = 65_536;

/** Keeps, of a line that was redrawn, what a terminal would show at last. A line is held back until it ends. */
export class ProgressStripper implements TextFilter {
  #line = '';

  push(chunk: string, last: boolean): string {
    let shown = '';
    for (let from = 0; from < chunk.length; ) {
      // Folds come at the same places, wherever the chunks were cut.
      const room = FOLD_AT - this.#line.length;
      const piece = chunk.slice(from, from + room);
      const end = piece.lastIndexOf('\n') + 1;
      from += end || piece.length;
      this.#line += end ? piece.slice(0, end) : piece;
      if (end) shown += stripProgress(this.#take());
      else if (piece.length === room) shown += this.#fold();
    }
    return last ? shown + stripProgress(this.#take()) : shown;
  }

  #take(): string {
    const line = this.#line;
    this.#line = '';
    return line;
  }

  /** Returns the rows that the cursor has left, and what is too long to hold even when drawn. */
  #fold(): string {
    const line = this.#take();
    const whole = withoutUnfinished(line);
    const { left, text, column } = REDRAW.test(whole) ? draw(whole) : { left: [], text: whole, column: 0 };
    const fits = text.length < FOLD_AT / 2;
    this.#line = (fits ? `${text}\x1b[${column + 1}G` : '') + line.slice(whole.length);
    return [...left, fits ? '' : text].join('\n');
  }
}

/** For whole lines. CRLF stays, and a line that was never redrawn stays as it is. */
function stripProgress(text: string): string {
  if (!REDRAW.test(text)) return text;
  return text.replace(/[^\n]+/g, (line, at: number) => {
    const ending = line.endsWith('\r') && at + line.length < text.length ? '\r' : '';
    const body = ending ? line.slice(0, -1) : line;
    if (!REDRAW.test(body)) return line;
    const { left, text: last } = draw(body);
    return (last === '' ? left : [...left, last]).join(`${ending}\n`) + ending;
  });
}
