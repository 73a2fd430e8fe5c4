export const NOTHING: Buffer = Buffer.alloc(0);

/** What an `encoding` option means. */
export interface Codec {
  /** How the bytes read as text: a `BufferCharset` or a WHATWG encoding name. */
  charset: string;
  /** What the result holds. */
  form: 'text' | 'buffer' | 'hex' | 'base64' | 'base64url';
}

/** The character sets that Node can write as well as read. */
export type BufferCharset = 'utf8' | 'utf16le' | 'latin1' | 'ascii';

export function isBufferCharset(charset: string): charset is BufferCharset {
  return charset === 'utf8' || charset === 'utf16le' || charset === 'latin1' || charset === 'ascii';
}

/** Node cannot write the other WHATWG encodings, so filtering turns them into UTF-8. */
export function filteredCharset(charset: string): BufferCharset {
  return isBufferCharset(charset) ? charset : 'utf8';
}
