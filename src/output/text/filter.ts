import { type BufferCharset, filteredCharset } from '../../base/bytes.js';
import { buffer } from '../../base/node.js';
import { BufferDecoder, createDecoder } from './decode.js';
import type { Decoder } from './decoder.js';

/** Changes text as it arrives. It may hold some back, until the `last` push. */
export interface TextFilter {
  push(text: string, last: boolean): string;
}

/** Runs text filters over bytes. What they leave alone stays byte for byte, even if it is not text at all. */
export class ByteFilter {
  readonly #decoder: Decoder;
  readonly #filters: TextFilter[];
  readonly #charset: BufferCharset;

  constructor(charset: string, filters: TextFilter[]) {
    this.#charset = filteredCharset(charset === 'ascii' ? 'utf8' : charset);
    this.#decoder = charset === 'utf8' || charset === 'ascii' ? new LosslessUtf8Decoder() : createDecoder(charset);
    this.#filters = filters;
  }

  /** Invalid bytes were replaced, so that no later decoder will notice them. */
  get invalid(): boolean {
    return this.#decoder.invalid;
  }

  push(bytes: Buffer): Buffer {
    return this.#apply(this.#decoder.push(bytes), false);
  }

  end(): Buffer {
    return this.#apply(this.#decoder.end(), true);
  }

  #apply(decoded: string, last: boolean): Buffer {
    const text = this.#filters.reduce((each, filter) => filter.push(each, last), decoded);
    return this.#charset === 'utf8' ? encodeLosslessly(text) : Buffer.from(text, this.#charset);
  }
}

const ESCAPE_BASE = 0xdc00;
const HIGH_BYTES = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Carries each invalid byte as a lone surrogate, which valid UTF-8 never yields. */
class LosslessUtf8Decoder extends BufferDecoder {
  constructor() {
    super('utf8');
  }

  protected override decode(bytes: Buffer): string {
    if (buffer.isUtf8(bytes)) return bytes.toString();
    return bytes.toString('latin1').replace(HIGH_BYTES, (sequence) => {
      if (sequence.length === 1) return String.fromCharCode(ESCAPE_BASE + sequence.charCodeAt(0));
      const raw = Buffer.from(sequence, 'latin1');
      return buffer.isUtf8(raw)
        ? raw.toString()
        : String.fromCharCode(...Array.from(raw, (byte) => ESCAPE_BASE + byte));
    });
  }
}

function encodeLosslessly(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  // latin1 keeps the low byte of each code unit, which is the byte that an escape stands for.
  const parts = text.split(/([\udc80-\udcff]+)/u);
  return Buffer.concat(parts.map((part, index) => Buffer.from(part, index % 2 === 1 ? 'latin1' : 'utf8')));
}
