// What a pattern of `waitFor` is matched against.
import { ESCAPES, indexAfterVisible } from '../output/text/escapes.js';
import { escapeRegExp } from '../output/text/secret-search.js';

export interface Found {
  match: RegExpExecArray;
  /** Where it ends in the text as written. */
  end: number;
}

/** Text that begins outside any sequence. */
export interface Haystack {
  text: string;
  /** The same without its sequences. */
  visible: string;
  /** No match begins before this index. */
  from: number;
  /** It goes on from earlier text, so its first character is only there for `^` and `\b` to look at. */
  isCut: boolean;
}

type Reading = (haystack: Haystack, pattern: RegExp) => Found | undefined;

/** ESC, CSI, SO or SI, as the character itself or in any way that a RegExp can spell it. */
const INTRODUCER = /[\x1b\x9b\x0e\x0f]|\\(?:(?:x|u00)(?:[19]b|0[ef])|u\{0*(?:[19]b|[ef])\}|0?33|233)/i;

const LEADING_BRACKET = /^(?:\((?:\?:|\?<\w+>)?)*(?:\\\[|\\?\]|\[\\?\[\])/;

/** A window's title or a link's address, with what opens it as the group. */
const TITLE_OR_LINK = /(\x1b(?:\][012];|k|\]8;[^;\x07\x1b\n]*;))[^\x07\x1b\x9c\n]*/g;

/** Gives a function that finds the pattern by the first of its readings that has a match. */
export function finderOf(given: string | RegExp): (haystack: Haystack) => Found | undefined {
  const pattern = toRegExp(given, 'g');
  const readings = readingsOf(pattern, typeof given === 'string');
  return (haystack) => readings.reduce<Found | undefined>((found, read) => found ?? read(haystack, pattern), undefined);
}

/** A copy that keeps no position from one search to the next, unless `flags` ask for that. */
export function toRegExp(pattern: string | RegExp, flags = ''): RegExp {
  if (typeof pattern === 'string') return new RegExp(escapeRegExp(pattern), flags);
  return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, '') + flags);
}

function readingsOf({ source }: RegExp, isString: boolean): Reading[] {
  if (INTRODUCER.test(source.replaceAll('\\\\', ''))) return [asWritten, asSeen];
  return [asSeen, ...(LEADING_BRACKET.test(source) ? [fromBracket] : []), ...(isString ? [inTitleOrLink] : [])];
}

function asWritten({ text, from, isCut }: Haystack, pattern: RegExp): Found | undefined {
  return matchFrom(text, isCut ? Math.max(from, 1) : from, pattern);
}

function asSeen({ text, visible, isCut }: Haystack, pattern: RegExp): Found | undefined {
  const found = matchFrom(visible, isCut ? 1 : 0, pattern);
  return found && { match: found.match, end: indexAfterVisible(text, found.end) };
}

function fromBracket({ text, from }: Haystack, pattern: RegExp): Found | undefined {
  const finished = text.slice(0, ESCAPES.unfinishedFrom(text));
  const here = toRegExp(pattern, 'y');
  for (const { index } of finished.matchAll(/\x1b[[\]]/g)) {
    const found = index + 1 >= from && matchFrom(finished, index + 1, here);
    if (found) return found;
  }
  return undefined;
}

function inTitleOrLink({ text, from }: Haystack, pattern: RegExp): Found | undefined {
  for (const { index, 0: whole, 1: opening = '' } of text.matchAll(TITLE_OR_LINK)) {
    const found = matchFrom(text.slice(0, index + whole.length), Math.max(index + opening.length, from), pattern);
    if (found) return found;
  }
  return undefined;
}

function matchFrom(text: string, from: number, pattern: RegExp): Found | undefined {
  pattern.lastIndex = from;
  const match = pattern.exec(text);
  return match ? { match, end: match.index + match[0].length } : undefined;
}
