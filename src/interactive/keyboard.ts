import { type Cancel, now } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { type Attempt, type Loop, pollUntil, retry } from '../base/waiting.js';
import { DescriptorSink, type Sink } from '../channels/sinks.js';
import type { PseudoTerminal } from '../host/host.js';
import { ESCAPE_KEY } from './keys.js';

/** How long a key waits for the program to read the one before. A program need not read at all. */
const READ_PATIENCE_MS = 1000;

/** Lets the program act on what it has read. */
const KEY_GAP_MS = 10;

/** A program takes what follows Escape sooner than this for the rest of a sequence. Node's readline waits 500 ms. */
const ESCAPE_GAP_MS = 600;

/** How long a key waits for a busy program that has not asked for raw input. It may be about to, as Ink is after it draws. */
const BUSY_PATIENCE_MS = 2000;

/** Control+C, Control+\ and Control+Z are meant for a program that is busy. */
const SIGNAL_KEYS = ['\x03', '\x1c', '\x1a'];

const ENTER = '\r';

/** Sends input to a terminal, in the order asked for. */
export class Keyboard {
  readonly #terminal: PseudoTerminal;
  readonly #loop: Loop;
  readonly #sink: Sink;
  #queue: Promise<void> = Promise.resolve();
  #lastSent: string | undefined;
  #sentAt = 0;
  #busySince: number | undefined;

  constructor(terminal: PseudoTerminal, loop: Loop) {
    const { read: master } = terminal;
    this.#terminal = terminal;
    this.#loop = loop;
    // Not by watching it, which the reader does already. Once it is closed, its number may be another's.
    const whenWritable = (attempt: Attempt): Cancel =>
      retry(loop, () => {
        if (master.open) return attempt();
        this.#sink.release();
        return false;
      });
    this.#sink = new DescriptorSink(master.fd, whenWritable, { onProgress: ignore, onError: ignore });
  }

  /** At once, as the terminal's own answers go. */
  send(text: string): void {
    if (this.#terminal.read.open) this.#sink.write(Buffer.from(text));
  }

  /** `key` is asked for when its turn has come. Resolves once the terminal has taken it. */
  press(key: () => Promise<string>): Promise<void> {
    return this.#inTurn(async () => {
      if (!SIGNAL_KEYS.includes(await key())) await this.#awaitIdleOrRaw();
      await this.#sendAndFlush(await key());
    });
  }

  /** With raw input Enter goes by itself, since a program takes text and CR in one read for a paste. */
  type(text: string): Promise<void> {
    const parts = text.replace(/\r?\n/g, ENTER).match(/\r|[^\r]+/g) ?? [];
    return this.#inTurn(async () => {
      await this.#awaitIdleOrRaw();
      for (let next = 0; next < parts.length; ) {
        if (next > 0) await this.#settle();
        // A program that has stopped reading would make each part wait.
        const count = this.#isRaw() && !this.#terminal.hasUnreadInput() ? 1 : parts.length - next;
        await this.#sendAndFlush(parts.slice(next, next + count).join(''));
        next += count;
      }
    });
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    this.#queue = this.#queue
      .then(() => (this.#lastSent === undefined ? this.#awaitProgram() : this.#settle()))
      .then(work);
    return this.#queue;
  }

  async #sendAndFlush(text: string): Promise<void> {
    this.#lastSent = text;
    this.send(text);
    await this.#until(() => this.#sink.flushed);
    this.#sentAt = now();
  }

  #isRaw(): boolean {
    return this.#terminal.read.open && this.#terminal.isRaw();
  }

  /** Until a program asks for raw input, the system turns Enter into LF, and acts on Backspace itself. */
  async #awaitIdleOrRaw(): Promise<void> {
    let idleLooks = 0;
    await this.#until(() => {
      if (this.#isRaw()) return true;
      this.#busySince ??= now();
      // Twice, since one look at many threads can miss work that passes from one to another.
      idleLooks = this.#terminal.isForegroundBusy() ? 0 : idleLooks + 1;
      return idleLooks === 2 || now() >= this.#busySince + BUSY_PATIENCE_MS;
    });
    // A program that never rests makes only the first key wait.
    if (idleLooks > 0 || this.#isRaw()) this.#busySince = undefined;
  }

  /** On the execa launcher, a program takes the terminal only a moment after its start. */
  #awaitProgram(): Promise<void> {
    const due = now() + READ_PATIENCE_MS;
    return this.#until(() => this.#terminal.hasForeground() || now() >= due);
  }

  async #settle(): Promise<void> {
    let readAt = this.#sentAt;
    await this.#until(() => {
      const isUnread = this.#terminal.hasUnreadInput() && now() < this.#sentAt + READ_PATIENCE_MS;
      if (isUnread) readAt = now();
      return !isUnread && now() >= readAt + (this.#lastSent === ESCAPE_KEY ? ESCAPE_GAP_MS : KEY_GAP_MS);
    });
  }

  #until(condition: () => boolean): Promise<void> {
    return pollUntil(this.#loop, () => !this.#terminal.read.open || condition());
  }
}
