import type { Readable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { fs, realProcess, streams } from '../base/node.js';
import type { Loop } from '../base/waiting.js';
import { shadow, shadowFor, UNCHANGED } from '../capture/patch.js';
import type { Inlet } from '../channels/channel.js';
import { openInputFile } from '../channels/input-file.js';
import type { Sink, SinkEvents } from '../channels/sinks.js';
import { destroyInput, InputFeeder } from '../exec/input.js';
import type { Input, StdinPlan } from '../options/plan-exec.js';

/** What only a terminal or a socket has, by which programs and Node tell what kind of stream this is. */
const ABSENT = ['isTTY', 'isRaw', 'setRawMode', 'writable', '_writableState', '_handle'];

export interface StdinEvents {
  /** Runs the stream's listeners as the program's own code. */
  within(fn: () => void): void;
  onFailure(error: unknown): void;
  /** `hasLeftPromptWaiting` may have become true. */
  onPromptLeft(): void;
}

/** A program's stdin. `process.stdin` stays the same object, and shows the program this stream. */
export class ProgramStdin {
  readonly #stream: Readable;
  readonly #undos: Cancel[] = [];
  readonly #within: (fn: () => void) => void;
  readonly #feeder: InputFeeder;
  #onDemand: () => void = ignore;
  #hadPrompt = false;
  #isFull = false;
  #hasAllInput = false;

  constructor(plan: StdinPlan, loop: Loop, { within, onFailure, onPromptLeft }: StdinEvents) {
    this.#within = within;
    const input = inputOf(plan, loop);
    const { Readable } = streams;
    this.#stream = new Readable({ read: () => this.#onDemand() });
    // Not by a listener, which the program would see and could remove. The interface closes on this event.
    const { emit } = this.#stream;
    this.#stream.emit = (event: string | symbol, ...args: unknown[]) => {
      if (event === 'end') this.#hadPrompt = this.#hasPrompt;
      // A new interface resumes the stream.
      if (event === 'end' || event === 'resume') onPromptLeft();
      return emit.call(this.#stream, event, ...args);
    };
    const feeder = new InputFeeder(input, this.#inlet(), loop, onFailure);
    this.#feeder = feeder;
    this.#undos.push(() => {
      this.#stream.destroy();
      feeder.close();
      destroyInput(input);
    });
  }

  /** The program has listeners that more input will come to. */
  get isBeingRead(): boolean {
    const stream = this.#stream;
    if (!stream.readable) return false;
    const pulls = stream.listenerCount('readable') > 0;
    const listens = stream.listenerCount('data') + stream.listenerCount('end') > 0;
    return (pulls && this.wantsMore) || (listens && (pulls || stream.readableFlowing === true));
  }

  /** More input is to come, and the stream has room for it. */
  get wantsMore(): boolean {
    return !this.#isFull && !this.#hasAllInput;
  }

  /** The input has ended under a readline interface, or before one was made. */
  get hasLeftPromptWaiting(): boolean {
    return this.#stream.readableEnded && (this.#hadPrompt || this.#hasPrompt);
  }

  /** readline's listeners are told by their names. `pipe` has an `onend` too, but no `onerror` on its source. */
  get #hasPrompt(): boolean {
    const has = (event: string, ...names: string[]): boolean =>
      this.#stream.listeners(event).some(({ name }) => names.includes(name));
    return has('end', 'onend', 'ontermend') && has('error', 'onerror');
  }

  install(isOurs: () => boolean): void {
    const real = process.stdin;
    const stream = this.#stream;
    const show = (name: PropertyKey, value: () => unknown): unknown =>
      this.#undos.push(shadow(real, name, () => (isOurs() ? value() : UNCHANGED)));
    for (const name of readableMembers()) {
      show(name, () => {
        const value = Reflect.get(stream, name);
        if (typeof value !== 'function') return value;
        return (...args: unknown[]) => {
          const result = value.apply(stream, args);
          return result === stream ? real : result;
        };
      });
    }
    for (const name of [...ABSENT, ...keypressDecoders()]) this.#undos.push(shadowFor(isOurs, real, name, undefined));
    for (const name of ['ref', 'unref']) show(name, () => () => real);
    this.#feeder.feed();
  }

  close(): void {
    for (const undo of this.#undos.splice(0)) undo();
  }

  #inlet(): Inlet {
    const stream = this.#stream;
    const isFull = (): boolean => this.#isFull;
    const open = ({ onProgress }: SinkEvents): Sink => {
      this.#onDemand = () => {
        this.#isFull = false;
        onProgress();
      };
      return {
        get full(): boolean {
          return isFull();
        },
        flushed: true,
        write: (bytes: Uint8Array): void =>
          this.#within(() => {
            this.#isFull = !stream.push(Buffer.from(bytes));
          }),
        release: ignore,
      };
    };
    return {
      open,
      close: () => {
        this.#hasAllInput = true;
        if (!stream.destroyed) this.#within(() => stream.push(null));
      },
    };
  }
}

function inputOf(plan: StdinPlan, loop: Loop): Input {
  if (plan.from !== 'file') return plan.from === 'input' ? plan.input : '';
  const { descriptor, chunks } = openInputFile(plan.path, loop);
  return chunks ?? fs.createReadStream('', { fd: descriptor?.fd as number });
}

/** The public methods and getters of a Readable, and its state. */
const readableMembers = lazy((): PropertyKey[] => {
  const names = new Set<PropertyKey>(['_readableState']);
  for (let from = streams.Readable.prototype; Object.getPrototypeOf(from); from = Object.getPrototypeOf(from)) {
    for (const name of Reflect.ownKeys(from))
      if (name !== 'constructor' && !String(name).startsWith('_')) names.add(name);
  }
  return [...names];
});

/** The symbols under which readline keeps its state on a stream. Where it finds them, it does not listen again. */
const keypressDecoders = lazy((): symbol[] => {
  const probe = new streams.Readable();
  const others = Object.getOwnPropertySymbols(probe);
  realProcess.getBuiltinModule('node:readline').emitKeypressEvents(probe);
  return Object.getOwnPropertySymbols(probe).filter((symbol) => !others.includes(symbol));
});
