import { type Codec, NOTHING } from '../base/bytes.js';
import { CUT, type OutputPlan, type StreamName, type Warning } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';
import { Collector } from './collect.js';
import { ROOM_FOR_MARK } from './elide.js';
import type { OutputEvents } from './events.js';
import { createFilters, type Destinations, type Filters } from './filters.js';
import { FrameFilter } from './frame-filter.js';
import { LiveText } from './live-text.js';
import { largestResult, render } from './render.js';
import { hidesBoundaries } from './text/characters.js';
import { createDecoder } from './text/decode.js';
import type { Decoder } from './text/decoder.js';

/** One stream's bytes on their way to all its destinations. */
export class StreamOutput {
  readonly name: StreamName;
  readonly sinks: Sink[];
  readonly display: Sink | undefined;
  /** Someone sees the output before the call ends. */
  readonly isLive: boolean;
  readonly #plan: OutputPlan;
  readonly #events: OutputEvents;
  readonly #tees: Sink[];
  readonly #outlet: Sink | undefined;
  readonly #tap: Sink | undefined;
  readonly #filters: Filters;
  /** Of the bytes after the filter. */
  readonly #codec: Codec;
  readonly #limit: number;
  #collector: Collector | undefined;
  readonly #live: LiveText | undefined;
  readonly #atTail: Decoder | undefined;
  #ended = false;

  constructor(name: StreamName, plan: OutputPlan, destinations: Destinations, events: OutputEvents) {
    const { codec, onLine } = plan;
    const { tees, display, outlet, tap } = destinations;
    this.name = name;
    this.display = display;
    this.sinks = [...tees, display, outlet, tap].filter((sink) => sink !== undefined);
    this.#outlet = outlet;
    this.#tap = tap;
    this.#plan = plan;
    this.#events = events;
    this.#tees = tees;
    this.#filters = createFilters(plan, destinations, (bytes) => this.#deliver(bytes));
    this.#codec = this.#filters.codec;
    this.#limit = Math.min(plan.maxBuffer, largestResult(codec) - (plan.overflow === 'elide' ? ROOM_FOR_MARK : 0));
    const truncates = plan.overflow !== 'fail';
    const atTail =
      truncates && codec.form === 'text' && hidesBoundaries(this.#codec.charset)
        ? createDecoder(this.#codec.charset)
        : undefined;
    this.#atTail = atTail;
    if (plan[name].mode === 'capture')
      this.#collector = new Collector(this.#limit, truncates, atTail && ((bytes) => atTail.push(bytes)));
    if (onLine || plan.onText || events.onText)
      this.#live = new LiveText(name, { ...plan, codec: this.#codec }, this.#collector, events);
    this.isLive = this.sinks.length > 0 || this.#live !== undefined;
  }

  /** Those that get the bytes unchanged. */
  get unfilteredSinks(): Sink[] {
    return this.sinks.filter(
      (sink) =>
        !(sink === this.display
          ? (this.#filters.questions ?? this.#filters.display)
          : (this.#filters.main ?? this.#filters.tee)),
    );
  }

  /** The result, `onLine` or a live handle needs the output, whatever the sinks do. */
  get isRead(): boolean {
    return this.#collector !== undefined || this.#live !== undefined;
  }

  get isWanted(): boolean {
    return this.isRead || this.sinks.length > 0;
  }

  /** Under `stripFrames`. */
  get frames(): FrameFilter | undefined {
    return this.#filters.main instanceof FrameFilter ? this.#filters.main : undefined;
  }

  get full(): boolean {
    return this.sinks.some((sink) => sink.full);
  }

  /** Does not keep `bytes`. `served` are sinks that have been given them already. */
  write(bytes: Buffer, served?: readonly Sink[]): void {
    if (this.#ended) return;
    this.#tap?.write(bytes);
    if (!this.#plan.stripsDisplay) this.#offer(bytes, served);
    this.#deliver(this.#filters.main?.push(bytes) ?? bytes, served);
  }

  /** Lets go of what the filters and the line splitter held back. Ending twice is harmless. */
  end(isCutOff: boolean): void {
    if (this.#ended) return;
    this.#ended = true;
    const filters = this.#filters;
    if (isCutOff) this.#tap?.cutOff?.();
    if (filters.main) this.#deliver(filters.main.end(isCutOff));
    if (filters.questions) this.#filterAndShow(filters.questions.end());
    if (filters.display) this.#show(filters.display.end(isCutOff));
    if (filters.tee) this.#copy(filters.tee.end());
    this.#live?.end();
  }

  /** The kept bytes, if they have gone nowhere else. */
  unseen(): Buffer {
    if (this.sinks.length > 0 || this.#collector === undefined) return NOTHING;
    if (this.#plan.overflow === 'elide' && this.#collector.overflowed) return Buffer.from(this.result([]));
    const { head, tail } = this.#collector.take();
    return tail.length === 0 ? head : Buffer.concat([head, tail]);
  }

  /** The result field. Adds to `warnings`. */
  result(warnings: Warning[]): string | Buffer {
    const collected = this.#collector?.take() ?? { head: NOTHING, tail: NOTHING, beforeTail: NOTHING, total: 0 };
    const { value, dropped, invalid, halves } = render(collected, this.#codec, this.#plan, this.#atTail);
    const stream = this.name;
    if (dropped > 0) {
      const part = this.#plan.overflow === 'fail' ? 'end' : 'middle';
      const message = `${dropped} bytes were dropped from the ${part} of ${stream}, which passed ${this.#describeLimit()}`;
      const cut = { ...halves, size: `${collected.total} bytes` };
      warnings.push(Object.defineProperty({ kind: 'truncated', stream, message } as const, CUT, { value: cut }));
    }
    if (this.#codec.form === 'text' && (invalid || this.#filters.main?.invalid || this.#live?.invalid)) {
      const message =
        `${stream} has bytes that are not valid ${this.#plan.codec.charset}, so its text is not exact. ` +
        "Set the `encoding` option to the output's encoding, or to 'buffer' for the bytes.";
      warnings.push({ kind: 'invalid-encoding', stream, message });
    }
    return value;
  }

  #offer(bytes: Buffer, served?: readonly Sink[]): void {
    if (this.display && !served?.includes(this.display))
      this.#filterAndShow(this.#filters.questions?.push(bytes) ?? bytes);
  }

  #filterAndShow(bytes: Buffer): void {
    this.#show(this.#filters.display?.push(bytes) ?? bytes);
  }

  #show(bytes: Buffer): void {
    if (bytes.length > 0) this.display?.write(bytes);
  }

  #copy(bytes: Buffer, served?: readonly Sink[]): void {
    if (bytes.length > 0) for (const tee of this.#tees) if (!served?.includes(tee)) tee.write(bytes);
  }

  #deliver(bytes: Buffer, served?: readonly Sink[]): void {
    if (bytes.length === 0) return;
    if (this.#plan.stripsDisplay) this.#offer(bytes, served);
    this.#copy(this.#filters.tee?.push(bytes) ?? bytes, served);
    this.#outlet?.write(bytes);
    if (this.#collector) this.#collect(this.#collector, bytes);
    this.#live?.push(bytes);
  }

  #collect(collector: Collector, bytes: Buffer): void {
    const hadRoom = !collector.overflowed;
    try {
      collector.add(bytes);
    } catch (error) {
      this.#collector = undefined;
      this.#events.faults.onThrow(error);
    }
    if (hadRoom && collector.overflowed && this.#plan.overflow === 'fail') {
      this.#events.faults.onOverflow(`wrote more to ${this.name} than ${this.#describeLimit()}`);
    }
  }

  #describeLimit(): string {
    if (this.#limit === this.#plan.maxBuffer) return `maxBuffer (${this.#limit} bytes)`;
    if (this.#codec.form === 'buffer') return `the size of the largest Buffer (${this.#limit} bytes; use a tee)`;
    return `the size of the longest JavaScript string (${this.#limit} bytes; use encoding: 'buffer' or a tee)`;
  }
}
