import { eastAsianWidth } from 'get-east-asian-width';

type Columns = 0 | 1 | 2;

/** Marks that join the character before them, format characters, and the later parts of a Hangul syllable. */
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;

const FIRST_MARK = 0x300;

/** How many columns a terminal gives a code point, as C's `wcwidth` counts them. */
export function columnsOf(code: number): Columns {
  if (code < FIRST_MARK) return 1;
  return ZERO_WIDTH.test(String.fromCodePoint(code)) ? 0 : eastAsianWidth(code);
}
