import type { TerminalSize } from '../../../base/vocabulary.js';
import { ESCAPES } from '../../text/escapes.js';
import type { TextFilter } from '../../text/filter.js';
import { interpret } from '../commands.js';
import { Terminal } from './terminal.js';

/** Whatever might reach an earlier row: any command but a line end, a colour, an erasure to the right or a string. */
const MAY_GO_BACK = /\r(?!\n)|[\x08\x9b]|\x1b(?!\[[\d;:]*m|\[0?K|[\]\\(_])/;

/** Keeps what a terminal with endless scrollback would hold at the end. A row is held back until it scrolls off. */
export class FrameStripper implements TextFilter {
  readonly #size: TerminalSize;
  readonly #terminal: Terminal;
  #unfinished = '';

  /** `size` may change from one push to the next. */
  constructor(size: TerminalSize) {
    this.#size = size;
    this.#terminal = new Terminal(size);
  }

  push(chunk: string, last: boolean): string {
    const text = this.#unfinished + chunk;
    const end = last ? text.length : Math.min(ESCAPES.unfinishedFrom(text), text.length - Number(text.endsWith('\r')));
    this.#unfinished = text.slice(end);
    this.#terminal.resize(this.#size);
    this.#draw(text.slice(0, end));
    if (last) this.#terminal.end();
    return this.#terminal.page.scrollback.take();
  }

  /** Lines that scroll off before anything could redraw them need no drawing. */
  #draw(text: string): void {
    const firstLineEnd = text.indexOf('\n') + 1;
    interpret(text.slice(0, firstLineEnd), this.#terminal);
    const rest = text.slice(firstLineEnd);
    const gone = withoutLastLines(rest.slice(0, MAY_GO_BACK.exec(rest)?.index), this.#size.rows);
    const isSkipped = gone !== '' && this.#terminal.page.scrollPast(gone);
    interpret(isSkipped ? rest.slice(gone.length) : rest, this.#terminal);
  }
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
