/** A sequence has no more in it than this, so that a stray introducer cannot hide or hold back the output for ever. */
export const LONGEST_SEQUENCE = 65_536;

/** Finds escape sequences (ECMA-48) as a terminal takes them. One that breaks off is a sequence as far as it goes. */
export class EscapeGrammar {
  /** Matches each sequence. */
  readonly all: RegExp;
  /** The characters with which a sequence can begin. */
  readonly introducers: string;
  readonly #here: RegExp;
  /** How those begin that are longer than one character. */
  readonly #openers: string[];

  /** `c1Prefix` is what comes before an 8-bit control, such as CSI. */
  constructor(c1Prefix: string) {
    const csi = `${c1Prefix}\x9b`;
    const upToLongest = `{0,${LONGEST_SEQUENCE}}`;
    // A control string also ends with its line, or `ESC ]` in a binary file would swallow all that follows.
    const payload = (ends: string): string => `(?:(?!${c1Prefix}[\x80-\x9f])[^${ends}\n\x18\x1a\x1b])${upToLongest}`;
    const terminator = `\x1b\\\\|\x1b$|${c1Prefix}\x9c`;
    const source = [
      `(?:\x1b\\[|${csi})[ -?]${upToLongest}[@-~]?`,
      // The Linux console's palette has no terminator.
      '\x1b\\](?:R|P[\\dA-Fa-f]{7})',
      // BEL ends an OSC, and the APC in which Buildkite puts its time stamps.
      `\x1b[\\]_]${payload('\x07')}(?:\x07|${terminator})?`,
      `\x1b[PX^k]${payload('')}(?:${terminator})?`,
      `\x1b[ -/]${upToLongest}[0-~]?`,
      // Some terminals switch character sets by these two controls, which `tput sgr0` then prints.
      '[\x0e\x0f]',
    ].join('|');
    this.all = new RegExp(source, 'g');
    this.introducers = `\x1b\x0e\x0f${csi[0]}`;
    this.#here = new RegExp(source, 'y');
    this.#openers = ['\x1b', csi];
  }

  /** Where the sequence ends that begins at `start`. That is `start` itself if none does. */
  endOf(text: string, start: number): number {
    this.#here.lastIndex = start;
    return this.#here.test(text) ? this.#here.lastIndex : start;
  }

  /** Where the sequence begins that a cut at `index` would break, or else `index`. It looks no further back than `from`. */
  cutBefore(text: string, index: number, from = 0): number {
    const earliest = Math.max(from, index - 2 * LONGEST_SEQUENCE);
    const last = this.#lastOpener(text, earliest, index);
    if (last === -1) return index;
    // The last ESC may be that of a control string's terminator.
    const openers = [this.#lastOpener(text, earliest, last), last];
    return openers.find((start) => start !== -1 && this.#goesOnAt(text, start, index)) ?? index;
  }

  /** Where a sequence begins whose end has not come yet, or else the length of `text`. */
  unfinishedFrom(text: string): number {
    return this.cutBefore(text, text.length);
  }

  #goesOnAt(text: string, start: number, index: number): boolean {
    // Every unfinished sequence would take a backslash next.
    if (index === text.length) return this.endOf(`${text.slice(start)}\\`, 0) > index - start;
    return this.endOf(text, start) > index;
  }

  #lastOpener(text: string, from: number, to: number): number {
    const found = this.#openers.map((opener) => {
      const part = text.slice(from, to + opener.length - 1);
      // Most text has none, which `includes` finds out far sooner than `lastIndexOf`.
      return part.includes(opener) ? from + part.lastIndexOf(opener) : -1;
    });
    return Math.max(...found);
  }
}

export const ESCAPES = new EscapeGrammar('');

/** For UTF-8 that is read a byte to a character. A byte from 0x80 to 0x9f is a control there only after 0xc2. */
export const UTF8_ESCAPES = new EscapeGrammar('\xc2');

export const SEQUENCE: RegExp = ESCAPES.all;

/** A CR that only these separate from its LF is a line ending, as `git diff --color` writes it. */
export const COLOURS = '(?:\x1b\\[[\\d;:]{0,64}m){0,16}';
const LONGEST_ENDING = 1 + 16 * 67;
const RETURN_AT_END = new RegExp(`\\r${COLOURS}$`);

/** Where the CR is that would be a line ending if LF came next, or else the length of `text`. */
export function endingFrom(text: string): number {
  const from = Math.max(text.length - LONGEST_ENDING, 0);
  const found = text.slice(from).search(RETURN_AT_END);
  return found === -1 ? text.length : from + found;
}

/** Where the sequence or the line ending begins that more text may complete. It looks no further back than `from`. */
export function undecidedFrom(text: string, from = 0): number {
  const whole = text.slice(0, ESCAPES.cutBefore(text, text.length, from));
  const end = endingFrom(whole);
  // A control string can have a CR in it.
  return end === whole.length ? end : ESCAPES.cutBefore(text, end, from);
}

/** Where text must be cut: without what may yet become CRLF, a sequence of a usual length or a surrogate pair. */
export function withoutUnfinished(text: string): string {
  const end = undecidedFrom(text, Math.floor(text.length / 2));
  return text.slice(0, end === text.length && /[\ud800-\udbff]/.test(text.slice(-1)) ? -1 : end);
}

/** The index in `text` just past the first `count` characters that are not part of a sequence. */
export function indexAfterVisible(text: string, count: number): number {
  let index = count;
  for (let at = 0; ; ) {
    const gap = text.slice(at, index).search(SEQUENCE);
    if (gap === -1) return index;
    const start = at + gap;
    at = ESCAPES.endOf(text, start);
    index += at - start;
  }
}
