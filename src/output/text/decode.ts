import { type BufferCharset, isBufferCharset, NOTHING } from '../../base/bytes.js';
import { buffer } from '../../base/node.js';
import { unfinishedTail } from './characters.js';
import type { Decoder } from './decoder.js';
import { createLegacyDecoder } from './legacy-decode.js';

export function createDecoder(charset: string): Decoder {
  return isBufferCharset(charset) ? new BufferDecoder(charset) : createLegacyDecoder(charset);
}

export class BufferDecoder implements Decoder {
  invalid = false;
  readonly #charset: BufferCharset;
  #carried = NOTHING;

  constructor(charset: BufferCharset) {
    this.#charset = charset;
  }

  get pending(): number {
    return this.#carried.length;
  }

  push(chunk: Buffer): string {
    const bytes = this.#carried.length === 0 ? chunk : Buffer.concat([this.#carried, chunk]);
    const whole = bytes.length - unfinishedTail(bytes, this.#charset);
    this.#carried = whole === bytes.length ? NOTHING : Buffer.from(bytes.subarray(whole));
    return this.decode(bytes.subarray(0, whole));
  }

  end(): string {
    const rest = this.#carried;
    this.#carried = NOTHING;
    return rest.length === 0 ? '' : this.decode(rest);
  }

  protected decode(bytes: Buffer): string {
    if (this.#charset === 'utf16le') {
      const text = bytes.toString('utf16le') + (bytes.length % 2 === 1 ? '\ufffd' : '');
      // U+FFFE is a byte-order mark read the wrong way round.
      this.invalid ||= bytes.length % 2 === 1 || !text.isWellFormed() || text.includes('\ufffe');
      return text;
    }
    // For ASCII, latin1 gives the same text by a plain copy.
    if (this.#charset === 'latin1' || buffer.isAscii(bytes)) return bytes.toString('latin1');
    this.invalid ||= this.#charset === 'ascii' || !buffer.isUtf8(bytes);
    return bytes.toString(this.#charset);
  }
}
