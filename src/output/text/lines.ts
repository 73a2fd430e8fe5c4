import { ownError } from '../../base/call-site.js';
import { buffer } from '../../base/node.js';

const CARRIAGE_RETURN = 13;

/** Cuts text into lines. Only new text is searched, so one huge line costs no more than many short ones. */
export class LineSplitter {
  readonly #onLine: (line: string) => void;
  readonly #separator: string | undefined;
  #unfinished = '';
  /** What follows `#unfinished`, and may be the beginning of a separator. */
  #undecided = '';

  /** Without a `separator`, a line ends in LF or CRLF. */
  constructor(onLine: (line: string) => void, separator?: string) {
    this.#onLine = onLine;
    this.#separator = separator;
  }

  /** How many characters the unfinished line has at least. Its last may yet be the CR of a CRLF. */
  get heldLength(): number {
    return this.#unfinished.length - 1;
  }

  push(chunk: string): void {
    const separator = this.#separator ?? '\n';
    const text = this.#undecided + chunk;
    let start = 0;
    for (let end = text.indexOf(separator); end !== -1; end = text.indexOf(separator, start)) {
      const line = start === 0 ? this.#extend(text.slice(0, end)) : text.slice(start, end);
      const hasReturn = this.#separator === undefined && line.charCodeAt(line.length - 1) === CARRIAGE_RETURN;
      this.#unfinished = '';
      start = end + separator.length;
      this.#onLine(hasReturn ? line.slice(0, -1) : line);
    }
    const decided = Math.max(start, text.length - separator.length + 1);
    this.#unfinished = this.#extend(text.slice(start, decided));
    this.#undecided = text.slice(decided);
  }

  end(): void {
    const line = this.#extend(this.#undecided);
    this.#unfinished = '';
    this.#undecided = '';
    if (line !== '') this.#onLine(line);
  }

  #extend(text: string): string {
    if (this.#unfinished.length + text.length > buffer.constants.MAX_STRING_LENGTH) {
      throw ownError(new RangeError('A line of output is too long for a JavaScript string'));
    }
    return this.#unfinished + text;
  }
}
