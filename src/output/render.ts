import type { Codec } from '../base/bytes.js';
import { buffer } from '../base/node.js';
import type { OutputPlan } from '../base/vocabulary.js';
import type { Collected } from './collect.js';
import { cutAtLineEnds, withMark } from './elide.js';
import { masking } from './filters.js';
import { severedHead, unfinishedTail } from './text/characters.js';
import { createDecoder } from './text/decode.js';
import type { Decoder } from './text/decoder.js';
import { redactText } from './text/redact.js';

export interface Rendered<Value = string | Buffer> {
  value: Value;
  dropped: number;
  invalid: boolean;
  /** What is on each side of the bytes that were dropped. */
  halves?: { head: Value; tail: Value };
}

const COPY_BELOW = 32 * 1024 * 1024;

/** The most bytes that are sure to fit in a result field of this form. */
export function largestResult({ form }: Codec): number {
  if (form === 'buffer') return buffer.constants.MAX_LENGTH;
  const bytesPerCharacter = { text: 1, hex: 1 / 2, base64: 3 / 4, base64url: 3 / 4 }[form];
  return Math.floor((buffer.constants.MAX_STRING_LENGTH - 4) * bytesPerCharacter);
}

export function emptyResult({ form }: Codec): string | Buffer {
  return form === 'buffer' ? Buffer.alloc(0) : '';
}

/**
 * Turns kept bytes into a result field. Secrets are masked already, but joining head to tail could spell one.
 * `atTail` is a decoder that has read all before the tail.
 */
export function render(collected: Collected, { charset, form }: Codec, plan: OutputPlan, atTail?: Decoder): Rendered {
  const { secrets, stripFinalNewline } = plan;
  if (form === 'text') {
    const rendered = renderText(collected, charset, plan, atTail);
    const { value } = rendered;
    return stripFinalNewline
      ? { ...rendered, value: value.slice(0, value.length - finalNewline(value.slice(-2))) }
      : rendered;
  }
  const { head, tail, total } = collected;
  let bytes = head;
  if (tail.length > 0) {
    bytes = Buffer.concat([head, tail]);
    const filter = masking({ charset, form }, secrets);
    if (filter) bytes = Buffer.concat([filter.push(bytes), filter.end()]);
  }
  if (stripFinalNewline) bytes = bytes.subarray(0, bytes.length - finalNewline(bytes.subarray(-2).toString('latin1')));
  // A modest result should not pin a large reservation.
  const isWasteful = bytes.length < COPY_BELOW && bytes.buffer.byteLength > Math.max(2 * bytes.length, Buffer.poolSize);
  const value = form !== 'buffer' ? bytes.toString(form) : isWasteful ? Buffer.from(bytes) : bytes;
  return { value, dropped: total - head.length - tail.length, invalid: false, halves: { head, tail } };
}

function renderText(collected: Collected, charset: string, plan: OutputPlan, atTail?: Decoder): Rendered<string> {
  const decoder = createDecoder(charset);
  if (collected.head.length === collected.total) {
    const value = collected.total === 0 ? '' : decoder.push(collected.head) + decoder.end();
    return { value, dropped: 0, invalid: decoder.invalid };
  }
  const elides = plan.overflow === 'elide';
  const { head, tail, total } = elides ? cutAtLineEnds(collected, charset, atTail) : collected;
  // A cut must not leave half a character on either side.
  const start = head.subarray(0, head.length - unfinishedTail(head, charset));
  const end = atTail ? tail : tail.subarray(severedHead(tail, total - tail.length, charset));
  const endDecoder = atTail ?? createDecoder(charset);
  const halves = { head: decoder.push(start), tail: endDecoder.push(end) + endDecoder.end() };
  const dropped = total - start.length - end.length;
  const joined = elides ? withMark(halves.head, dropped, halves.tail) : halves.head + halves.tail;
  return { value: redactText(joined, plan.secrets), dropped, invalid: decoder.invalid || endDecoder.invalid, halves };
}

function finalNewline(lastTwo: string): number {
  return /\r?\n$/.exec(lastTwo)?.[0].length ?? 0;
}
