import { eastAsianWidth } from 'get-east-asian-width';

type Columns = 0 | 1 | 2;

/** Marks that join the character before them, format characters, the later parts of a Hangul syllable, and JOIN of padded-masks.ts. */
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff\ufdd1]/u;

const FIRST_MARK = 0x300;

/** For the code points below 0x10000, of which progress bars are made: the answer plus 1, once it has been looked up. */
const known = new Uint8Array(0x10000);

/** How many columns a terminal gives a code point, as C's `wcwidth` counts them. */
export function columnsOf(code: number): Columns {
  // DEL and the C1 controls lie between.
  if (code < FIRST_MARK) return code < 0x7f || code > 0x9f ? 1 : 0;
  if (code >= known.length) return lookUp(code);
  known[code] ||= lookUp(code) + 1;
  return ((known[code] as number) - 1) as Columns;
}

export function columnsIn(text: string): number {
  let columns = 0;
  for (let at = 0, code = 0; at < text.length; at += code > 0xffff ? 2 : 1) {
    code = text.codePointAt(at) as number;
    columns += columnsOf(code);
  }
  return columns;
}

function lookUp(code: number): Columns {
  return ZERO_WIDTH.test(String.fromCodePoint(code)) ? 0 : eastAsianWidth(code);
}
