import util from 'node:util';

/** What an `encoding` option means. */
export interface Codec {
  /** How the bytes read as text: a `BufferCharset` or a WHATWG encoding name. */
  charset: string;
  /** What the result holds. */
  form: 'text' | 'buffer' | 'hex' | 'base64' | 'base64url';
}

/** The character sets that Node can write as well as read. */
export type BufferCharset = 'utf8' | 'utf16le' | 'latin1' | 'ascii';

const ALIASES = new Map<string, BufferCharset>([
  ['utf-8', 'utf8'],
  ['utf-16le', 'utf16le'],
  ['ucs2', 'utf16le'],
  ['ucs-2', 'utf16le'],
  ['binary', 'latin1'],
]);

/** Buffer's names win over WHATWG's, so `latin1` is ISO 8859-1 and not Windows-1252. */
export function findCodec(label: string): Codec | undefined {
  const name = label.toLowerCase();
  if (name === 'buffer' || name === 'hex' || name === 'base64' || name === 'base64url') {
    return { charset: 'utf8', form: name };
  }
  try {
    const charset = Buffer.isEncoding(name) ? name : new util.TextDecoder(name).encoding;
    return { charset: ALIASES.get(charset) ?? charset, form: 'text' };
  } catch {
    return undefined;
  }
}

export function isBufferCharset(charset: string): charset is BufferCharset {
  return charset === 'utf8' || charset === 'utf16le' || charset === 'latin1' || charset === 'ascii';
}
