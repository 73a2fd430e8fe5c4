// Ways to read UTF-8 that keep the bytes which are not valid.
import { buffer } from '../../base/node.js';
import { BufferDecoder } from './decode.js';

const ESCAPE_BASE = 0xdc00;
const HIGH_BYTES = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Gives a character for each byte, and keeps the bytes of one UTF-8 character together. */
export class Utf8ByteDecoder extends BufferDecoder {
  constructor() {
    super('utf8');
  }

  protected override decode(bytes: Buffer): string {
    return bytes.toString('latin1');
  }
}

/** Carries each invalid byte as a lone surrogate, which valid UTF-8 never yields. */
export class LosslessUtf8Decoder extends Utf8ByteDecoder {
  protected override decode(bytes: Buffer): string {
    if (buffer.isUtf8(bytes)) return bytes.toString();
    return super.decode(bytes).replace(HIGH_BYTES, (sequence) => {
      if (sequence.length === 1) return String.fromCharCode(ESCAPE_BASE + sequence.charCodeAt(0));
      const raw = Buffer.from(sequence, 'latin1');
      return buffer.isUtf8(raw)
        ? raw.toString()
        : String.fromCharCode(...Array.from(raw, (byte) => ESCAPE_BASE + byte));
    });
  }
}

export function encodeLosslessly(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  // latin1 keeps the low byte of each code unit, which is the byte that an escape stands for.
  const parts = text.split(/([\udc80-\udcff]+)/u);
  return Buffer.concat(parts.map((part, index) => Buffer.from(part, index % 2 === 1 ? 'latin1' : 'utf8')));
}
