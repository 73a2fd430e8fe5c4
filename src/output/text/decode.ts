import buffer from 'node:buffer';
import util from 'node:util';
import { firstBytes, NOTHING } from '../../base/bytes.js';
import { type BufferCharset, isBufferCharset, UPPER_HALVES } from '../../base/encodings.js';
import { unfinishedTail } from './characters.js';

/** Gives the same text wherever the chunk boundaries fall. A byte-order mark is kept. */
export interface Decoder {
  push(bytes: Buffer): string;
  end(): string;
  /** Some bytes so far were not valid. */
  readonly invalid: boolean;
  /** How many of the last bytes are not in the text yet, if that is known. */
  readonly pending?: number;
}

const SAFE_BATCH = 4;

export function createDecoder(charset: string): Decoder {
  const upperHalf = UPPER_HALVES[charset];
  if (upperHalf) return tableDecoder(upperHalf);
  return isBufferCharset(charset) ? new BufferDecoder(charset) : new WhatwgDecoder(charset);
}

function tableDecoder(upperHalf: string): Decoder {
  const translate = (character: string): string => upperHalf[character.charCodeAt(0) - 0x80] as string;
  return {
    push: (bytes) => bytes.toString('latin1').replace(/[\x80-\xff]/g, translate),
    end: () => '',
    invalid: false,
  };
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
    return this.decode(firstBytes(bytes, whole));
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

/** Always decodes with `stream`: without it, some Node versions read Windows-1252 as ISO 8859-1. */
class WhatwgDecoder implements Decoder {
  invalid = false;
  readonly #lenient: util.TextDecoder;
  readonly #strict: util.TextDecoder;
  #held = NOTHING;

  constructor(charset: string) {
    this.#lenient = new util.TextDecoder(charset, { ignoreBOM: true });
    this.#strict = new util.TextDecoder(charset, { ignoreBOM: true, fatal: true });
  }

  push(bytes: Buffer): string {
    return this.#decode(bytes, true);
  }

  end(): string {
    return this.#decode(NOTHING, false);
  }

  #decode(bytes: Buffer, stream: boolean): string {
    try {
      if (!this.invalid) this.#strict.decode(bytes, { stream });
    } catch {
      this.invalid = true;
    }
    // Node makes room for two characters a byte. One invalid byte can release more than that, and then it throws.
    const batch = this.#held.length === 0 ? bytes : Buffer.concat([this.#held, bytes]);
    const isTooShort = stream && this.invalid && batch.length < SAFE_BATCH;
    this.#held = isTooShort ? Buffer.from(batch) : NOTHING;
    return isTooShort ? '' : this.#lenient.decode(batch, { stream });
  }
}
