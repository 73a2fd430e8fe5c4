import { ownError } from '../../base/call-site.js';
import { buffer } from '../../base/node.js';

const CARRIAGE_RETURN = 13;

/** Splits on LF and CRLF. Only new text is searched, so one huge line costs no more than many short ones. */
export class LineSplitter {
  readonly #onLine: (line: string) => void;
  #unfinished = '';

  constructor(onLine: (line: string) => void) {
    this.#onLine = onLine;
  }

  push(text: string): void {
    let start = 0;
    for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', start)) {
      const line = start === 0 ? this.#extend(text.slice(0, end)) : text.slice(start, end);
      this.#unfinished = '';
      start = end + 1;
      this.#onLine(line.charCodeAt(line.length - 1) === CARRIAGE_RETURN ? line.slice(0, -1) : line);
    }
    this.#unfinished = this.#extend(text.slice(start));
  }

  end(): void {
    const line = this.#unfinished;
    this.#unfinished = '';
    if (line !== '') this.#onLine(line);
  }

  #extend(text: string): string {
    if (this.#unfinished.length + text.length > buffer.constants.MAX_STRING_LENGTH) {
      throw ownError(new RangeError('A line of output is too long for a JavaScript string'));
    }
    return this.#unfinished + text;
  }
}
