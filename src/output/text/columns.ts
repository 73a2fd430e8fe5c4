type Columns = 0 | 1 | 2;

/** Marks that join the character before them, format characters, and the later parts of a Hangul syllable. */
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;

/** Half of a flag is not wide, since the pair is. */
const WIDE_EMOJI = /(?!\p{Regional_Indicator})\p{Emoji_Presentation}/u;

/** The blocks that UAX #11 calls wide or fullwidth, for which regular expressions have no property. */
const EAST_ASIAN_WIDE: [first: number, last: number][] = [
  [0x1100, 0x115f],
  [0x2329, 0x232a],
  [0x2e80, 0x303e],
  [0x3041, 0xa4cf],
  [0xa960, 0xa97f],
  [0xac00, 0xd7a3],
  [0xf900, 0xfaff],
  [0xfe10, 0xfe6f],
  [0xff01, 0xff60],
  [0xffe0, 0xffe6],
  [0x16fe0, 0x1b2ff],
  [0x1f200, 0x1f265],
  [0x20000, 0x3fffd],
];

const FIRST_MARK = 0x300;
const PAST_EMOJI = 0x20000;

/** The answers so far, plus one. A progress bar asks about the same few without end. */
const known = new Uint8Array(PAST_EMOJI);

/** How many columns a terminal gives a code point, as C's `wcwidth` counts them. */
export function columnsOf(code: number): Columns {
  if (code < FIRST_MARK) return 1;
  if (code >= PAST_EMOJI) return lookUp(code);
  known[code] ||= lookUp(code) + 1;
  return ((known[code] as number) - 1) as Columns;
}

function lookUp(code: number): Columns {
  const character = String.fromCodePoint(code);
  if (ZERO_WIDTH.test(character)) return 0;
  return WIDE_EMOJI.test(character) || EAST_ASIAN_WIDE.some(([first, last]) => code >= first && code <= last) ? 2 : 1;
}
