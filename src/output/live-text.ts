import type { BufferCharset } from '../base/bytes.js';
import type { OutputPlan, StreamName } from '../base/vocabulary.js';
import type { Collector } from './collect.js';
import type { KeptText, OutputEvents } from './events.js';
import { createDecoder } from './text/decode.js';
import type { Decoder } from './text/decoder.js';
import { LineSplitter } from './text/lines.js';

/** Below this limit, a copy of the text costs little, and reaches further back. */
const SMALL_LIMIT = 4 * 1024 * 1024;

/** Gives one stream's text, as it arrives, to `onText`, `onLine` and a running command's handle. */
export class LiveText {
  readonly #name: StreamName;
  readonly #plan: OutputPlan;
  readonly #collector: Collector | undefined;
  readonly #events: OutputEvents;
  readonly #decoder: Decoder;
  readonly #lines: LineSplitter | undefined;
  #mayCallUser = true;
  #receivedBytes = 0;
  #decodedBytes = 0;

  /** `collector` is given the same bytes, just before. */
  constructor(name: StreamName, plan: OutputPlan, collector: Collector | undefined, events: OutputEvents) {
    const { onLine } = plan;
    this.#name = name;
    this.#plan = plan;
    this.#collector = plan.maxBuffer >= SMALL_LIMIT ? collector : undefined;
    this.#events = events;
    this.#decoder = createDecoder(plan.codec.charset);
    this.#lines = onLine && new LineSplitter((line) => onLine(line, name));
  }

  get invalid(): boolean {
    return this.#decoder.invalid;
  }

  push(bytes: Buffer): void {
    this.#receivedBytes += bytes.length;
    this.#announce(this.#decoder.push(bytes), false);
  }

  end(): void {
    this.#announce(this.#decoder.end(), true);
  }

  #announce(text: string, last: boolean): void {
    if (text !== '') this.#events.onText?.(text, this.#name, last ? undefined : this.#locate());
    if (!this.#mayCallUser) return;
    // Put back only afterwards: a callback that throws, or calls process.exit(), is not called again.
    this.#mayCallUser = false;
    try {
      if (text !== '') this.#plan.onText?.(text, this.#name);
      this.#lines?.push(text);
      if (last) this.#lines?.end();
      this.#mayCallUser = true;
    } catch (error) {
      this.#events.faults.onThrow(error);
    }
  }

  #locate(): KeptText | undefined {
    const { pending } = this.#decoder;
    const from = this.#decodedBytes;
    const to = this.#receivedBytes - (pending ?? 0);
    this.#decodedBytes = to;
    const isKept = pending !== undefined && from >= (this.#collector?.intactFrom ?? Infinity);
    return isKept ? { from, to, recall: this.#recall } : undefined;
  }

  readonly #recall = (from: number, to: number): string | undefined => {
    const collector = this.#collector as Collector;
    if (this.#plan.overflow !== 'fail' && from < collector.intactFrom) return undefined;
    return collector.slice(from, to).toString(this.#plan.codec.charset as BufferCharset);
  };
}
