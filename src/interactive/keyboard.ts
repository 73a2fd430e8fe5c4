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

/** Sends input to a terminal, in the order asked for. */
export class Keyboard {
  readonly #terminal: PseudoTerminal;
  readonly #loop: Loop;
  readonly #sink: Sink;
  #queue: Promise<void> = Promise.resolve();
  #lastSent: string | undefined;
  #sentAt = 0;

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

  /** `text` is asked for when its turn has come. Resolves once the terminal has taken it. */
  sendInTurn(text: () => string | Promise<string>): Promise<void> {
    this.#queue = this.#queue.then(async () => {
      await (this.#lastSent === undefined ? this.#awaitProgram() : this.#settle());
      this.#lastSent = await text();
      this.send(this.#lastSent);
      await this.#until(() => this.#sink.flushed);
      this.#sentAt = now();
    });
    return this.#queue;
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
