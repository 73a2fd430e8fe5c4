import type { TextFilter } from './filter.js';

const MASK = '***';

// What `grep --color` and compilers put inside a word. A reader sees the secret whole all the same.
const COLOUR = /\x1b\[[\d;:]{0,64}[mK]|\x1b(?:\[[\d;:]{0,64})?$/g;

type Span = [start: number, end: number];

interface Findings {
  matches: Span[];
  /** Where a match may begin that later text would complete. */
  undecidedFrom: number;
}

export function redactText(text: string, secrets: readonly string[]): string {
  return secrets.length === 0 ? text : new Redactor(secrets).push(text, true);
}

/** Masks secrets in a stream of text. Overlapping ones become one mask, so that no part of either shows. */
export class Redactor implements TextFilter {
  readonly #secrets: string[];
  #held = '';
  /** How much of the held text a mask that has already gone out stands for. */
  #masked = 0;

  constructor(secrets: readonly string[]) {
    this.#secrets = [...new Set(secrets.flatMap(spellings))];
  }

  push(chunk: string, last: boolean): string {
    const text = this.#held + chunk;
    const searches = [this.#find(text), ...(text.includes('\x1b') ? [this.#findThroughColours(text)] : [])];
    const decided = last ? text.length : Math.min(...searches.map(({ undecidedFrom }) => undecidedFrom));
    const matches = searches.flatMap((search) => search.matches).sort((a, b) => a[0] - b[0]);

    let shown = '';
    let position = this.#masked;
    for (const [start, end] of matches) {
      if (start >= decided) break;
      if (start >= position) shown += text.slice(position, start) + MASK;
      position = Math.max(position, end);
    }
    this.#held = text.slice(decided);
    this.#masked = Math.max(position - decided, 0);
    return shown + text.slice(position, decided);
  }

  #find(text: string): Findings {
    const matches: Span[] = [];
    let undecidedFrom = text.length;
    for (const secret of this.#secrets) {
      for (let at = text.indexOf(secret); at !== -1; at = text.indexOf(secret, at + 1)) {
        matches.push([at, at + secret.length]);
      }
      for (let at = Math.max(text.length - secret.length + 1, 0); at < undecidedFrom; at += 1) {
        if (text[at] === secret[0] && secret.startsWith(text.slice(at))) undecidedFrom = at;
      }
    }
    return { matches, undecidedFrom };
  }

  #findThroughColours(text: string): Findings {
    const origins = new Uint32Array(text.length + 1);
    let length = 0;
    let position = 0;
    const keepUntil = (end: number): void => {
      while (position < end) origins[length++] = position++;
    };
    let unfinishedFrom = text.length;
    const plain = text.replace(COLOUR, (code: string, index: number) => {
      keepUntil(index);
      position += code.length;
      if (!/[mK]$/.test(code)) unfinishedFrom = index;
      return '';
    });
    keepUntil(text.length);
    origins[length] = unfinishedFrom;

    const { matches, undecidedFrom } = this.#find(plain);
    const origin = (index: number): number => origins[index] as number;
    return {
      matches: matches.map(([start, end]) => [origin(start), origin(end - 1) + 1]),
      undecidedFrom: origin(undecidedFrom),
    };
  }
}

/** A terminal or Windows turns LF into CRLF, and `encoding: 'latin1'` shows UTF-8 byte by byte. */
function spellings(secret: string): string[] {
  return [secret, secret.replace(/\r?\n/g, '\r\n')].flatMap((each) => [each, Buffer.from(each).toString('latin1')]);
}
