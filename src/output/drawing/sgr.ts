// SGR sequences: colours and styles.
import type { Command } from './commands.js';

export const RESET = '\x1b[0m';

/** The oldest go first, since they have most likely been overridden. */
const MOST_CODES = 12;
const LONGEST_CODE = 64;

const TEXT_COLOUR_END = 39;
const BACKGROUND_END = 49;
const STYLE_ENDS = [22, 23, 24, 25, 27, 28, 29];
const ONE_COLOUR = /\[[34]8;(?:5;\d+|2;\d+;\d+;\d+)m/;

/** In place of a closing code, for a sequence that sets several things, or something rare. */
const SEVERAL = -1;

/** The newest of those in force, or none. */
export type Sgr = Code | undefined;

interface Code {
  token: string;
  /** The number of the code that undoes it. */
  endedBy: number;
  older: Sgr;
}

export function sgrWith(before: Sgr, { token, first, hasSeveral }: Command): Sgr {
  if (token.length > LONGEST_CODE) return before;
  const endedBy = hasSeveral && !ONE_COLOUR.test(token) ? SEVERAL : endOf(first);
  if (first === 0) return hasSeveral ? { token, endedBy, older: undefined } : undefined;
  const isEnd = endedBy === first;
  const replacesKind = isEnd || endedBy === TEXT_COLOUR_END || endedBy === BACKGROUND_END;
  const older = without(before, endedBy, replacesKind ? undefined : token, MOST_CODES);
  // What it ends may be part of a sequence that stays.
  return isEnd && !hasKind(older, SEVERAL) ? older : { token, endedBy, older };
}

/** The sequences that set it. Empty for plain text. */
export function sgrText(sgr: Sgr): string {
  return sgr ? sgrText(sgr.older) + sgr.token : '';
}

/** Leaves out the codes of a kind, or only `token`, and keeps at most `room` others. */
function without(sgr: Sgr, endedBy: number, token: string | undefined, room: number): Sgr {
  if (sgr === undefined || room === 0) return undefined;
  const older = without(sgr.older, endedBy, token, room - 1);
  if (sgr.endedBy === endedBy && (token === undefined || token === sgr.token)) return older;
  return older === sgr.older ? sgr : { ...sgr, older };
}

function hasKind(sgr: Sgr, endedBy: number): boolean {
  return sgr !== undefined && (sgr.endedBy === endedBy || hasKind(sgr.older, endedBy));
}

/** A closing code is its own end. */
function endOf(number: number): number {
  if (number === 1) return 22;
  if (number === 6) return 25;
  if (number < 10) return 20 + number;
  if ((number >= 30 && number <= 39) || (number >= 90 && number <= 97)) return TEXT_COLOUR_END;
  if ((number >= 40 && number <= 49) || (number >= 100 && number <= 107)) return BACKGROUND_END;
  return STYLE_ENDS.includes(number) ? number : SEVERAL;
}
