import type { TextFilter } from './filter.js';
import { SecretScanner } from './secret-scanner.js';
import type { Unit } from './secret-search.js';

export const MASK = '***';

/** What a decoder makes of a character that was cut in two. It must not hide that a secret had begun before it. */
const HALF_CHARACTER = /[\ud800-\udfff\ufffd]{1,3}$/u;

/** What stands for a secret. `goesOn` says that it overlaps one that has been masked, and this is its rest. */
type Mask = (secret: string, goesOn: boolean) => string;

export function redactText(text: string, secrets: readonly string[]): string {
  return secrets.length === 0 ? text : new Redactor(secrets).push(text, true);
}

/** Masks secrets in a stream of text. Overlapping ones become one mask, so that no part of either shows. */
export class Redactor implements TextFilter {
  readonly #scanner: SecretScanner;
  readonly #mask: Mask;
  #held = '';
  #heldFrom = 0;
  #maskedUntil = 0;

  constructor(secrets: readonly string[], unit: Unit = 'character', mask: Mask = (_, goesOn) => (goesOn ? '' : MASK)) {
    this.#scanner = new SecretScanner(secrets, unit);
    this.#mask = mask;
  }

  push(chunk: string, last: boolean, isCutOff = false): string {
    const undecided = this.#scanner.push(isCutOff ? chunk.replace(HALF_CHARACTER, '') : chunk);
    if (isCutOff) this.#scanner.cutOff();
    this.#held += chunk;
    return this.#release(last ? this.#heldFrom + this.#held.length : undecided);
  }

  #release(decided: number): string {
    if (decided <= this.#heldFrom) return '';
    const { spans } = this.#scanner;
    const held = (from: number, to: number): string => this.#held.slice(from - this.#heldFrom, to - this.#heldFrom);
    let shown = '';
    let position = Math.max(this.#heldFrom, this.#maskedUntil);
    let done = 0;
    for (const [start, end] of spans) {
      if (start >= decided) break;
      if (start >= position) shown += held(position, start) + this.#mask(held(start, end), false);
      else if (end > position) shown += this.#mask(held(position, end), true);
      position = Math.max(position, end);
      done += 1;
    }
    spans.splice(0, done);
    shown += held(position, decided);
    this.#maskedUntil = position;
    this.#held = held(decided, Infinity);
    this.#heldFrom = decided;
    return shown;
  }
}
