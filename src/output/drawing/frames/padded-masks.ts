// A program counts the rows that a secret takes when it moves up to redraw. A shorter mask would let it erase others.
import { SEQUENCE } from '../../text/escapes.js';
import type { TextFilter } from '../../text/filter.js';
import { MASK, Redactor } from '../../text/redact.js';
import { columnsIn } from '../columns.js';

/** One column wide, and never a character, by Unicode's word. */
const PADDING = '\ufdd0';

const SEQUENCE_OR_CHARACTER = new RegExp(`${SEQUENCE.source}|([^\\0-\\x1f])`, 'gu');
const ROOM_FOR_MASK = new RegExp(`^${PADDING}{0,${MASK.length}}`);

/** While `filter` runs, each secret is a mask of its own width. */
export function withPaddedMasks(filter: TextFilter, secrets: readonly string[]): TextFilter[] {
  if (secrets.length === 0) return [filter];
  return [new Redactor(secrets, 'character', paddedMask), filter, { push: (text) => text.replaceAll(PADDING, '') }];
}

function paddedMask(secret: string, goesOn: boolean): string {
  const padding = secret.replace(SEQUENCE_OR_CHARACTER, (found, character?: string) =>
    character === undefined ? found : PADDING.repeat(columnsIn(character)),
  );
  return goesOn ? padding : padding.replace(ROOM_FOR_MASK, MASK);
}
