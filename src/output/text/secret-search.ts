import { ESCAPES, type EscapeGrammar, UTF8_ESCAPES } from './escapes.js';
import { WordFinder } from './word-finder.js';

/** A shorter line of a secret, such as a lone brace, would mask too much that is innocent. */
const SHORTEST_LINE = 8;

/** So much of a word's start is searched for by a RegExp, which is far quicker than the automaton. */
export const LEAD = 4;

/** What a character is to a search: one of text, or a byte of UTF-8. */
export type Unit = 'character' | 'byte';

export interface SecretSearch {
  finder: WordFinder;
  /** Where the automaton has anything to do: at a word's start, whole or up to an escape sequence. */
  leads: RegExp;
  escapes: EscapeGrammar;
}

const searches: Record<Unit, WeakMap<readonly string[], SecretSearch>> = {
  character: new WeakMap(),
  byte: new WeakMap(),
};

export function searchFor(secrets: readonly string[], unit: Unit): SecretSearch {
  const search = searches[unit].get(secrets) ?? prepare(secrets, unit);
  searches[unit].set(secrets, search);
  return search;
}

function prepare(secrets: readonly string[], unit: Unit): SecretSearch {
  const texts = [...new Set(secrets.flatMap(spellings))];
  const words = unit === 'byte' ? texts.map(byteByByte) : texts;
  const escapes = unit === 'byte' ? UTF8_ESCAPES : ESCAPES;
  const starts = (length: number): string =>
    [...new Set(words.map((word) => escapeRegExp(word.slice(0, length))))].join('|');
  const shorterStarts = Array.from({ length: LEAD - 1 }, (_, index) => starts(index + 1)).join('|');
  const leads = new RegExp(`${starts(LEAD)}|(?:${shorterStarts})[${escapes.introducers}]`, 'g');
  return { finder: new WordFinder(words), leads, escapes };
}

/** A file adds a newline, a terminal or Windows a CR, a report indents, and `latin1` shows UTF-8 byte by byte. */
function spellings(secret: string): string[] {
  const lines = secret.split(/[\r\n]/).map((line) => line.trim());
  return [secret, secret.trim()]
    .flatMap((each) => [each, each.replace(/\r?\n/g, '\r\n'), each.replaceAll('\r\n', '\n')])
    .concat(lines.filter((line) => line.length >= SHORTEST_LINE))
    .flatMap((each) => (each === '' ? [] : [each, byteByByte(each)]));
}

function byteByByte(text: string): string {
  return Buffer.from(text).toString('latin1');
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
