import { now } from '../base/clock.js';
import type { Source, SourceEvents } from '../channels/source.js';
import type { Child } from '../host/launcher.js';
import type { Output } from '../output/output.js';
import type { StreamOutput } from '../output/stream-output.js';
import type { Wiring } from './wiring.js';

/** Carries a run's output from its channels to its destinations, no faster than those take it. */
export class Readers {
  /** Stdout has had bytes since `commandWasRead`, which only a descendant can have written. */
  hasLateStdout = false;
  readonly #output: Output;
  readonly #all: { source: Source; stream: StreamOutput }[] = [];
  #lastActivity = 0;
  #hasData = false;

  constructor(output: Output) {
    this.#output = output;
  }

  connect(wiring: Wiring, children: Child[], events: Omit<SourceEvents, 'onData'>): void {
    for (const stream of this.#output.streams) {
      const onData = (bytes: Buffer): void => {
        this.#hasData = true;
        this.hasLateStdout ||= stream.name === 'stdout';
        stream.write(bytes);
        this.adjustFlow();
      };
      for (const source of wiring.connectOutput(stream.name, children, { ...events, onData })) {
        this.#all.push({ source, stream });
      }
    }
  }

  /** Pauses the channels whose destinations are full, and resumes the others. */
  adjustFlow(): void {
    this.#lastActivity = now();
    for (const { source, stream } of this.#all) source.setFlowing(!stream.full);
  }

  /** A command that we are holding back is not idle. */
  get idleMs(): number {
    return this.#all.some(({ stream }) => stream.full) ? 0 : now() - this.#lastActivity;
  }

  /** We were listening, and heard nothing. */
  get wasSilent(): boolean {
    return this.#all.length > 0 && !this.#hasData;
  }

  get ended(): boolean {
    return this.#all.every(({ source }) => source.ended);
  }

  get owesOutput(): boolean {
    return this.#all.some(({ source }) => source.owesOutput);
  }

  get isStdoutOpen(): boolean {
    return this.#all.some(({ source, stream }) => stream.name === 'stdout' && !source.ended);
  }

  commandWasRead(): void {
    this.hasLateStdout = false;
  }

  commandExited(): void {
    for (const { source } of this.#all) source.commandExited();
  }

  sweep(): void {
    for (const { source } of this.#all) source.sweep();
  }

  close(): void {
    for (const { source, stream } of this.#all) {
      if (source.ended) continue;
      this.#output.warnLeftOpen(stream.name, 'Raise drainTimeout to wait for it, or redirect it.');
      source.close();
    }
  }
}
