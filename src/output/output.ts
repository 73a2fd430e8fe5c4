import { type OutputPlan, STREAM_NAMES, type StreamName, type Warning } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
import { conceal } from './conceal.js';
import { LineOrder } from './drawing/frames/line-order.js';
import type { OutputEvents } from './events.js';
import { openPassThrough } from './pass-through.js';
import { emptyResult } from './render.js';
import { StreamOutput } from './stream-output.js';
import { Tees } from './tees.js';

export interface OutputResult {
  stdout: string | Buffer;
  stderr: string | Buffer;
  warnings: Warning[];
}

/** Everything that happens to output, for commands and for `capture` alike. */
export class Output {
  /** An inherited or merged stream has none. */
  readonly streams: StreamOutput[] = [];
  readonly #plan: OutputPlan;
  readonly #loop: Loop;
  readonly #events: OutputEvents;
  readonly #tees: Tees;
  readonly #warnings: Warning[] = [];

  constructor(plan: OutputPlan, loop: Loop, events: OutputEvents) {
    this.#plan = plan;
    this.#loop = loop;
    this.#events = events;
    this.#tees = new Tees(plan, loop, events);
  }

  /** Throws if a tee cannot be opened; `close` then leaves every file as it was. */
  open(): void {
    const plan = this.#plan;
    const teesOf = { stdout: this.#tees.open(plan.stdout.tees), stderr: this.#tees.open(plan.stderr.tees) };
    const takesBoth = plan.onLine ?? plan.onText ?? this.#events.onText ?? plan.stripsDisplay;
    const order = takesBoth || teesOf.stdout.some((tee) => teesOf.stderr.includes(tee)) ? new LineOrder() : undefined;
    for (const name of STREAM_NAMES) {
      const { mode, passThrough } = plan[name];
      if (mode === 'inherit' || mode === 'merged') continue;
      const tees = teesOf[name];
      const outlet = mode === 'pipe' ? this.#events.outlet?.(() => this.#events.onProgress()) : undefined;
      const display = passThrough ? openPassThrough(name, this.#loop, () => this.#events.onProgress()) : undefined;
      const tap = name === 'stdout' ? this.#events.tap?.(() => this.#events.onProgress()) : undefined;
      // A piped stream is often not text, and is not kept for `waitFor`.
      const events = mode === 'pipe' ? { ...this.#events, onText: undefined } : this.#events;
      this.streams.push(new StreamOutput(name, this.#plan, { tees, display, outlet, tap, order }, events));
    }
  }

  /** The work has begun, so the tee files may be overwritten. */
  commit(): void {
    this.#tees.commit();
  }

  /** Of the whole call. */
  warn(kind: Warning['kind'], message: string): void {
    this.#warnings.push({ kind, stream: 'stdout', message });
  }

  warnLeftOpen(stream: StreamName, advice: string): void {
    const message = `A background process still held ${stream}, and whatever it writes later is not captured. ${advice}`;
    if (!this.#isLeftOpen(stream)) this.#warnings.push({ kind: 'output-left-open', stream, message });
  }

  /** `isCutOff` says that the work did not end by itself, so that its output may stop in the middle of a secret. */
  end(isCutOff: boolean): void {
    const isCut = ({ name }: StreamOutput): boolean => isCutOff || this.#isLeftOpen(name);
    for (const stream of this.streams) stream.frames?.endDrawing(isCut(stream));
    for (const stream of this.streams) stream.end(isCut(stream));
  }

  /** The text that `stripFrames` has not let go yet. A piped stream shows none. */
  held(name: StreamName): string {
    if (this.#plan[name].mode === 'pipe') return '';
    return this.streams.find((stream) => stream.name === name)?.frames?.held() ?? '';
  }

  get flushed(): boolean {
    return this.streams.every(({ sinks }) => sinks.every((sink) => sink.flushed));
  }

  close(): void {
    this.#tees.close();
    for (const stream of this.streams) stream.display?.release();
  }

  result(): OutputResult {
    const { codec, secrets } = this.#plan;
    const result = { stdout: emptyResult(codec), stderr: emptyResult(codec), warnings: this.#warnings };
    for (const stream of this.streams) result[stream.name] = stream.result(result.warnings);
    for (const warning of result.warnings) warning.message = conceal(warning.message, secrets);
    return result;
  }

  #isLeftOpen(stream: StreamName): boolean {
    return this.#warnings.some((each) => each.kind === 'output-left-open' && each.stream === stream);
  }
}
