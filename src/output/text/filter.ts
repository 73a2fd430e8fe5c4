import { type BufferCharset, filteredCharset } from '../../base/bytes.js';
import { createDecoder } from './decode.js';
import type { Decoder } from './decoder.js';
import { encodeLosslessly, LosslessUtf8Decoder, Utf8ByteDecoder } from './lossless.js';

/** Changes text as it arrives. It may hold some back, until the `last` push. */
export interface TextFilter {
  /** `isCutOff` comes with `last`, and says that the writer had not finished. */
  push(text: string, last: boolean, isCutOff?: boolean): string;
}

/** In place of a character set: UTF-8, for filters that take each byte as a character. */
export const UTF8_BYTES = 'utf8-bytes';

/** Runs text filters over bytes. What they leave alone stays byte for byte, even if it is not text at all. */
export class ByteFilter {
  readonly #decoder: Decoder;
  readonly #filters: TextFilter[];
  readonly #charset: BufferCharset;

  constructor(charset: string, filters: TextFilter[]) {
    this.#filters = filters;
    if (charset === UTF8_BYTES) {
      this.#decoder = new Utf8ByteDecoder();
      this.#charset = 'latin1';
    } else {
      this.#decoder = isFilteredAsUtf8(charset) ? new LosslessUtf8Decoder() : createDecoder(charset);
      this.#charset = isFilteredAsUtf8(charset) ? 'utf8' : filteredCharset(charset);
    }
  }

  /** Invalid bytes were replaced, so that no later decoder will notice them. */
  get invalid(): boolean {
    return this.#decoder.invalid;
  }

  push(bytes: Buffer): Buffer {
    return this.apply(this.#decoder.push(bytes), false);
  }

  end(isCutOff = false): Buffer {
    return this.apply(this.#decoder.end(), true, isCutOff);
  }

  /** For text that has been decoded elsewhere. */
  apply(decoded: string, last: boolean, isCutOff = false): Buffer {
    const text = this.#filters.reduce((each, filter) => filter.push(each, last, isCutOff), decoded);
    return this.#charset === 'utf8' ? encodeLosslessly(text) : Buffer.from(text, this.#charset);
  }
}

export function isFilteredAsUtf8(charset: string): boolean {
  return charset === 'utf8' || charset === 'ascii';
}
