import type { FrameSize } from '../../../base/vocabulary.js';
import { COLOURS, ESCAPES, undecidedFrom } from '../../text/escapes.js';
import { interpret } from '../commands.js';
import { REDRAW } from '../draw.js';
import { fold, LineHolder, stripProgress } from '../progress.js';
import type { Page } from './page.js';
import { Terminal } from './terminal.js';

/** Whatever might reach an earlier row: any command but a line end, a colour, an erasure to the right or a string. */
const MAY_GO_BACK = new RegExp(`\\r(?!${COLOURS}\\n)|[\\x08\\x9b]|\\x1b(?!\\[[\\d;:]*m|\\[0?K|[\\]\\\\(_])`, 'g');

/** A move to another row or screen, a scroll, or an erasure above. */
const LEAVES_ROW =
  /[\v\f]|\x1b[DEMc]|(?:\x1b\[|\x9b)(?:[\d;:]*[ABEFHLMSTdefr]|\??[12]J|\?(?:\d+;)*(?:47|104[79])[\d;]*[hl])/;
/** A line up to its last move up, with the erasures after that. A display that removes itself ends so. */
const GOES_UP = /^.*\x1b\[[\d;]*[AFH](?:\r?\x1b\[\d*[GJK])*/s;
const SAVES = /\x1b(?:7|\[s)/;
const RESTORES = /\x1b(?:8|\[u)/;

/** These outlast their line: saving the cursor, erasing below it, the mode of wrapping, and a soft reset. */
const LASTS = /\x1b(?:7|\[(?:s|\??0?J|\?7[hl]|!p))/;

/**
 * Draws output on a screen. On a pipe the program cannot know where a line would wrap. So there, a new line that keeps to its
 * row is first drawn as by `stripProgress`. Only its last state goes on the screen, where later moves count its rows.
 */
export class FrameDrawer extends LineHolder {
  readonly page: Page;
  readonly #size: FrameSize;
  readonly #terminal: Terminal;
  /** How the present line is drawn, if its beginning is on the screen already. */
  #begun: 'as written' | 'last state' | undefined;

  /** `size` may change from one push to the next. */
  constructor(size: FrameSize) {
    super();
    this.#size = size;
    this.#terminal = new Terminal(size);
    this.page = this.#terminal.page;
  }

  push(chunk: string, last: boolean): void {
    this.#terminal.resize(this.#size);
    if (this.#size.isPipe) this.hold(chunk, last);
    else this.#drawAtOnce(this.line + chunk, last);
    if (!last) return;
    this.#terminal.giveUp(this.page.scrollback);
    this.page.grid.blank();
  }

  /** What it would give if the output ended now. */
  held(): string {
    if (this.#size.isPipe && !this.#keepsToRow(this.line)) this.passOn();
    const copy = this.page.scrollback.copy();
    this.#terminal.giveUp(copy);
    const line = this.line.slice(0, ESCAPES.unfinishedFrom(this.line));
    return copy.ready.map(({ text }) => text).join('') + stripProgress(line);
  }

  protected onLines(lines: string): void {
    let from = this.#begun ? this.#drawLineAt(lines, 0) : 0;
    this.#begun = undefined;
    while (from < lines.length) {
      const start = plainUntil(lines, from);
      this.#drawPlain(lines.slice(from, start));
      from = this.#drawLineAt(lines, start);
    }
  }

  protected onLongLine(line: string): string {
    const start = this.#goUp(line);
    const keepsToRow = this.#keepsToRow(start);
    const { done, rest } = keepsToRow ? fold(start) : { done: start, rest: '' };
    if (done !== '') this.#begun = keepsToRow ? 'last state' : 'as written';
    interpret(done, this.#terminal);
    return rest;
  }

  #drawAtOnce(text: string, last: boolean): void {
    const end = last ? text.length : undecidedFrom(text);
    this.line = text.slice(end);
    this.#begun = 'as written';
    this.onLines(text.slice(0, end));
  }

  /** Returns where the next line begins. */
  #drawLineAt(lines: string, start: number): number {
    const end = lines.indexOf('\n', start) + 1 || lines.length;
    const line = this.#goUp(lines.slice(start, end));
    const isProgress = REDRAW.test(line) && this.#keepsToRow(line);
    if (isProgress && !this.#begun)
      this.page.renewRow(() => interpret(LASTS.test(line) ? line.replace(/\n$/, '') : '', this.#terminal));
    interpret(isProgress ? stripProgress(line) : line, this.#terminal);
    return end;
  }

  /** Returns the rest of the line, which is a new one if the display has gone. */
  #goUp(line: string): string {
    const moves = this.#size.isPipe ? GOES_UP.exec(line)?.[0] : undefined;
    if (moves === undefined) return line;
    interpret(moves, this.#terminal);
    this.#begun = undefined;
    return line.slice(moves.length);
  }

  #keepsToRow(line: string): boolean {
    if (!this.#size.isPipe || this.#begun === 'as written' || LEAVES_ROW.test(line)) return false;
    const restoresAt = line.search(RESTORES);
    if (restoresAt !== -1 && !SAVES.test(line.slice(0, restoresAt))) return false;
    return this.#begun === 'last state' || this.page.isPastText;
  }

  /** Lines that scroll off before anything could redraw them need no drawing. */
  #drawPlain(text: string): void {
    const gone = withoutLastLines(text, this.#size.rows);
    const isSkipped = gone !== '' && this.page.scrollPast(gone);
    interpret(isSkipped ? text.slice(gone.length) : text, this.#terminal);
  }
}

/** The start of the first line from `from` on in which the cursor may go back, or else the end of the text. */
function plainUntil(text: string, from: number): number {
  MAY_GO_BACK.lastIndex = from;
  return MAY_GO_BACK.test(text) ? text.lastIndexOf('\n', MAY_GO_BACK.lastIndex - 1) + 1 : text.length;
}

/** Also without what follows the last line feed. */
function withoutLastLines(text: string, count: number): string {
  let end = text.lastIndexOf('\n');
  for (let lines = 0; lines < count; lines += 1) {
    if (end <= 0) return '';
    end = text.lastIndexOf('\n', end - 1);
  }
  return text.slice(0, end + 1);
}
