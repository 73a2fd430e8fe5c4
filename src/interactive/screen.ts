import type { Terminal } from '@xterm/headless';
import type { Cancel } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import type { OutputPlan, TerminalSize } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';
import type { ScreenOptions } from '../options/types.js';
import { createDecoder } from '../output/text/decode.js';
import type { Decoder } from '../output/text/decoder.js';
import { createEmulator } from './emulator.js';
import { SecretCells } from './secret-cells.js';

/** Past this many characters that are not drawn yet, the command is held back. */
const BACKLOG = 256 * 1024;

/** xterm gives the event loop a turn only between two writes. */
const PIECE = 1024;

/** They mark places in the text while it is redacted, which looks through any escape sequence. */
const WRAP = '\x1b[0z';
const TOP = '\x1b[1z';
const CURSOR = '\x1b[2z';

interface View extends ScreenOptions {
  /** Keeps the blanks before the cursor, as after a prompt. */
  upToCursor?: boolean;
}

/** What a terminal would show. */
export class Screen implements Sink {
  /** Gets the terminal's answers to the program's questions. */
  onAnswer: (text: string) => void = ignore;
  onProgress: () => void = ignore;
  readonly #terminal: Terminal;
  readonly #decoder: Decoder;
  readonly #secrets: SecretCells | undefined;
  #undrawn = 0;

  constructor(size: TerminalSize, { codec, secrets }: OutputPlan) {
    this.#terminal = createEmulator(size);
    this.#terminal.onData((text) => this.onAnswer(text));
    this.#decoder = createDecoder(codec.charset);
    this.#secrets = secrets.length > 0 ? new SecretCells(secrets) : undefined;
  }

  get full(): boolean {
    return this.#undrawn > BACKLOG;
  }

  get flushed(): boolean {
    return this.#undrawn === 0;
  }

  /** The program has asked for the other codes of the arrow keys. */
  get usesApplicationKeys(): boolean {
    return this.#terminal.modes.applicationCursorKeysMode;
  }

  write(bytes: Buffer): void {
    const decoded = this.#decoder.push(bytes);
    const text = this.#secrets?.tag(decoded) ?? decoded;
    this.#undrawn += text.length;
    for (let from = 0; from < text.length; from += PIECE) {
      const piece = text.slice(from, from + PIECE);
      this.#terminal.write(piece, () => {
        this.#undrawn -= piece.length;
        this.onProgress();
      });
    }
  }

  cutOff(): void {
    this.#secrets?.cutOff();
  }

  release(): void {}

  /** Calls back once all that has been written so far is drawn. */
  whenDrawn(callback: () => void): void {
    if (this.flushed) callback();
    else this.#terminal.write('\0', callback);
  }

  onChange(listener: () => void): Cancel {
    const subscriptions = [this.#terminal.onWriteParsed(listener), this.#terminal.onResize(listener)];
    return () => {
      for (const subscription of subscriptions) subscription.dispose();
    };
  }

  resize({ columns, rows }: TerminalSize): void {
    this.whenDrawn(() => this.#terminal.resize(columns, rows));
  }

  /** Tries the rows as they are shown first, so that a pattern which was copied from `screen()` matches. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    const views: View[] = [{}, { upToCursor: true }, { unwrap: true }, { unwrap: true, upToCursor: true }];
    for (const view of views) {
      const match = pattern.exec(this.text(view));
      if (match) return match;
    }
    return undefined;
  }

  text({ scrollback, unwrap, upToCursor }: View): string {
    const { active } = this.#terminal.buffer;
    const top = scrollback ? 0 : active.baseY;
    // A secret may have begun on rows that have scrolled off.
    const from = this.#secrets ? Math.max(top - this.#terminal.rows, 0) : top;
    let text = '';
    for (let y = from; y < active.length; y += 1) {
      const row = active.getLine(y);
      if (y > from) text += row?.isWrapped ? WRAP : '\n';
      if (y === top) text += TOP;
      const hasCursor = upToCursor && y === active.baseY + active.cursorY && active.cursorX > 0;
      const column = hasCursor ? active.cursorX : 0;
      text += hasCursor ? `${row?.translateToString(false, 0, column)}${CURSOR}` : '';
      text += row?.translateToString(true, column) ?? '';
    }
    const masked = this.#secrets?.mask(text) ?? text;
    const rows = masked
      .slice(Math.max(masked.indexOf(TOP), 0))
      .replace(TOP, '')
      .replaceAll(WRAP, unwrap ? '' : '\n')
      .split('\n');
    const shown = masked.includes(TOP) ? rows : rows.slice(-this.#terminal.rows);
    return shown
      .map((row) => row.trimEnd())
      .join('\n')
      .trimEnd()
      .replace(CURSOR, '');
  }
}
