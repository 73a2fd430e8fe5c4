import type { TextDecoder } from 'node:util';
import { NOTHING } from '../../base/bytes.js';
import { UPPER_HALVES } from '../../base/encodings.js';
import { util } from '../../base/node.js';
import type { Decoder } from './decoder.js';

const SAFE_BATCH = 4;

/** For the character sets that Buffer does not know. */
export function createLegacyDecoder(charset: string): Decoder {
  const upperHalf = UPPER_HALVES[charset];
  return upperHalf ? tableDecoder(upperHalf) : new WhatwgDecoder(charset);
}

function tableDecoder(upperHalf: string): Decoder {
  const translate = (character: string): string => upperHalf[character.charCodeAt(0) - 0x80] as string;
  return {
    push: (bytes) => bytes.toString('latin1').replace(/[\x80-\xff]/g, translate),
    end: () => '',
    invalid: false,
  };
}

/** Always decodes with `stream`: without it, some Node versions read Windows-1252 as ISO 8859-1. */
class WhatwgDecoder implements Decoder {
  invalid = false;
  readonly #lenient: TextDecoder;
  readonly #strict: TextDecoder;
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
