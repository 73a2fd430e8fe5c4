/** Anything longer is taken for text, so that a stray introducer cannot hold back the output for ever. */
export const LONGEST_SEQUENCE = 65_536;

const BELL = 0x07;
const LINE_FEED = 0x0a;
const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
const ESCAPE = 0x1b;
const CSI = 0x9b;
const STRING_END = 0x9c;

/** Tells text from escape sequences (ECMA-48), a character at a time. */
export class EscapeTracker {
  #state: 'text' | 'escape' | 'short' | 'control' | 'string' = 'text';
  #length = 0;

  get isInside(): boolean {
    return this.#state !== 'text';
  }

  /** Whether the character is part of a sequence. */
  step(code: number): boolean {
    if (code === ESCAPE || code === CSI) {
      this.#state = code === ESCAPE ? 'escape' : 'control';
      this.#length = 0;
      return true;
    }
    if (this.#state === 'text') return code === SHIFT_OUT || code === SHIFT_IN;
    const state = this.#state;
    this.#state = 'text';
    if (++this.#length > LONGEST_SEQUENCE || code === LINE_FEED) return false;
    if (state === 'string') {
      if (code !== BELL && code !== STRING_END) this.#state = 'string';
      return true;
    }
    if (state === 'escape' && code === 0x5b) this.#state = 'control';
    else if (state === 'escape' && ']PX^_k'.includes(String.fromCharCode(code))) this.#state = 'string';
    else if (code >= 0x20 && code < (state === 'control' ? 0x40 : 0x30))
      this.#state = state === 'control' ? state : 'short';
    return code >= 0x20 && code < 0x7f;
  }
}

/** Where text must be cut: without what may yet become CRLF, a control sequence or a surrogate pair. */
export function withoutUnfinished(text: string): string {
  const [unfinished] = /(?:\r|\x1b\[?[ -?]{0,32}|[\ud800-\udbff])?$/.exec(text.slice(-40)) as RegExpExecArray;
  return text.slice(0, text.length - unfinished.length);
}

/** An escape sequence, or at the end of the text the beginning of one. For whole text, as `EscapeTracker` is for a stream. */
export const SEQUENCE =
  /(?:\x1b\[|\x9b)[0-?]*[ -/]*(?:[@-~]|$)|\x1b[\]PX^_k][^\x07\x1b\x9c\n]*(?:\x07|\x9c|\x1b\\)?|\x1b[ -/]*(?:[0-~]|$)|[\x0e\x0f]/g;

/** The index in `text` just past the first `count` characters that are not part of a sequence. */
export function indexAfterVisible(text: string, count: number): number {
  let index = count;
  for (const sequence of text.matchAll(SEQUENCE)) {
    if (sequence.index >= index) break;
    index += sequence[0].length;
  }
  return index;
}
