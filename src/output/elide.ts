import type { Collected } from './collect.js';
import { createDecoder } from './text/decode.js';
import type { Decoder } from './text/decoder.js';

/** In characters, with its line ends. */
export const ROOM_FOR_MARK = 64;

/** In bytes, in any character set. */
const LONGEST_CHARACTER = 4;

/** Shortens the halves to whole lines, where they have a line end. `atTail` is as for `render`, and is moved on. */
export function cutAtLineEnds(collected: Collected, charset: string, atTail: Decoder | undefined): Collected {
  const { head, tail, beforeTail, total } = collected;
  const lineFeed = Buffer.from(charset === 'utf16le' ? [10, 0] : charset === 'utf-16be' ? [0, 10] : [10]);
  const { length } = lineFeed;

  let last = head.lastIndexOf(lineFeed);
  while (last > 0 && last % length !== 0) last = head.lastIndexOf(lineFeed, last - 1);
  const headEnd = last !== -1 ? last + length : head.length - (atTail ? undecodedAtEnd(head, charset) : 0);

  // Not the very last line feed, or a long last line would leave nothing.
  const searched = Buffer.concat([beforeTail.subarray(-length), tail.subarray(0, -1)]);
  const lead = Math.min(beforeTail.length, length);
  let first = searched.indexOf(lineFeed);
  while (first !== -1 && (total - tail.length - lead + first) % length !== 0)
    first = searched.indexOf(lineFeed, first + 1);
  const tailStart = first !== -1 ? first + length - lead : atTail ? skipCharacter(tail, atTail) : 0;
  if (first !== -1) atTail?.push(tail.subarray(0, tailStart));

  return { ...collected, head: head.subarray(0, headEnd), tail: tail.subarray(tailStart) };
}

export function withMark(head: string, dropped: number, tail: string): string {
  return `${head}${head === '' || head.endsWith('\n') ? '' : '\n'}[... ${dropped} bytes left out ...]\n${tail}`;
}

/** In Shift JIS and its like, only a decoder knows how many of the last bytes are half a character. */
function undecodedAtEnd(bytes: Buffer, charset: string): number {
  const decoder = createDecoder(charset);
  decoder.push(bytes.subarray(0, -LONGEST_CHARACTER));
  return bytes.subarray(-LONGEST_CHARACTER).reduce((count, byte) => (decoder.push(Buffer.of(byte)) ? 0 : count + 1), 0);
}

/** Reads to the end of the first character, which may have begun earlier, and returns how many bytes that took. */
function skipCharacter(bytes: Buffer, decoder: Decoder): number {
  return bytes.findIndex((byte) => decoder.push(Buffer.of(byte)) !== '') + 1 || bytes.length;
}
