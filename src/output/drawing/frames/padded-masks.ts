// A program counts the rows that a secret takes when it moves up to redraw. A shorter mask would let it erase others.
import { COLOURS, SEQUENCE } from '../../text/escapes.js';
import { MASK, Redactor } from '../../text/redact.js';
import { columnsIn } from '../columns.js';

/** One column wide, and never a character, by Unicode's word. */
const PADDING = '\ufdd0';
/** The same without width. It marks a line end or a tab as part of a secret. */
const JOIN = '\ufdd1';

const SEQUENCE_OR_CHARACTER = new RegExp(`${SEQUENCE.source}|([^\\0-\\x1f])`, 'gu');
const ROOM_FOR_MASK = new RegExp(`^${PADDING}{0,${MASK.length}}`);
const JOINED = new RegExp(`${JOIN}(?:(${COLOURS})(?:\\r?\\n|\\t))?`, 'g');

/** Makes each secret a mask of its own width and height. */
export function paddingRedactor(secrets: readonly string[]): Redactor {
  return new Redactor(secrets, 'character', paddedMask);
}

/** For whole lines. */
export function withoutPadding(text: string): string {
  return text.replaceAll(PADDING, '').replace(JOINED, '$1');
}

function paddedMask(secret: string, goesOn: boolean): string {
  const padding = secret
    .replace(SEQUENCE_OR_CHARACTER, (found, character?: string) =>
      character === undefined ? found : PADDING.repeat(columnsIn(character)),
    )
    // On a row that is redrawn, JOIN needs a cell to cling to.
    .replace(/(?<=\n)(?=[\r\n\t])/g, PADDING)
    .replace(/\r?\n|\t/g, `${JOIN}$&`);
  return goesOn ? padding : padding.replace(ROOM_FOR_MASK, MASK);
}
