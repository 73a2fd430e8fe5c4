// Masking the screen's text is not enough: a program may overwrite part of a secret, and the rest is then not known for
// one. Masking before the drawing would shift the columns, and hold back a prompt that ends as a secret begins. So each
// character of a secret gets a tag, which takes no room and stays in that character's cell.
import { ESCAPES, SEQUENCE } from '../output/text/escapes.js';
import { MASK, redactText } from '../output/text/redact.js';
import { SecretScanner } from '../output/text/secret-scanner.js';

/** Tags are from plane 13, where Unicode has no characters. The first says "secret", and the others "perhaps". */
const SECRET = 0xd0000;
const LAST_TAG = 0xdfffd;
const TAG = /[\u{d0000}-\u{dfffd}]/gu;

/** Stands for a tag while whole secrets are masked, which looks through any escape sequence. */
const HIDDEN = '\x1b[9z';
const HIDDEN_RUN = /[^\n]\x1b\[9z(?:(?:\x1b\[\dz)*[^\n\x1b]\x1b\[9z)*/gu;

const SEQUENCE_OR_CHARACTER = new RegExp(`${SEQUENCE.source}|([^\\0-\\x1f\\x7f-\\x9f])`, 'gu');

export function isTag(code: number): boolean {
  return code >= SECRET && code <= LAST_TAG;
}

/** Knows which cells of a screen hold a part of a secret. */
export class SecretCells {
  readonly #secrets: readonly string[];
  readonly #scanner: SecretScanner;
  #unfinished = '';
  #position = 0;
  /** The tags of characters that were drawn while they could still become a secret, by position. */
  readonly #undecided = new Map<number, number>();
  readonly #secretTags = new Set([SECRET]);
  #lastTag = SECRET;

  constructor(secrets: readonly string[]) {
    this.#secrets = secrets;
    this.#scanner = new SecretScanner(secrets, 'character');
  }

  /** For output on its way to the screen. */
  tag(chunk: string): string {
    const all = this.#unfinished + chunk;
    const text = all.slice(0, ESCAPES.unfinishedFrom(all));
    this.#unfinished = all.slice(text.length);
    const start = this.#position;
    this.#position += text.length;
    const undecidedFrom = this.#scanner.push(text);
    const spans = this.#scanner.spans.splice(0);
    // Of the spans that end in this chunk, only the first can have begun before it.
    this.#confirmFrom(spans[0]?.[0]);
    for (const position of this.#undecided.keys()) if (position < undecidedFrom) this.#undecided.delete(position);
    const first = Math.min(spans[0]?.[0] ?? Infinity, undecidedFrom) - start;
    const from = ESCAPES.cutBefore(text, Math.max(first, 0));
    let next = 0;
    const tagged = text
      .slice(from)
      .replace(SEQUENCE_OR_CHARACTER, (found, character: string | undefined, at: number) => {
        const position = start + from + at;
        while (position >= (spans[next]?.[1] ?? Infinity)) next += 1;
        if (character === undefined) return found;
        if (position >= (spans[next]?.[0] ?? Infinity)) return found + String.fromCodePoint(SECRET);
        return position < undecidedFrom ? found : found + String.fromCodePoint(this.#newTag(position));
      });
    return text.slice(0, from) + tagged;
  }

  /** The output has ended before its writer had finished. */
  cutOff(): void {
    this.#scanner.cutOff();
    this.#confirmFrom(this.#scanner.spans[0]?.[0]);
  }

  /** For the text of the screen. It may have marks of the form `CSI n z`, with `n` from 0 to 8. */
  mask(text: string): string {
    const marked = text.replace(TAG, (tag) => (this.#secretTags.has(tag.codePointAt(0) as number) ? HIDDEN : ''));
    return redactText(marked, this.#secrets)
      .replaceAll(MASK + HIDDEN, MASK)
      .replace(HIDDEN_RUN, MASK)
      .replaceAll(HIDDEN, '');
  }

  #confirmFrom(start = Infinity): void {
    for (const [position, tag] of this.#undecided) if (position >= start) this.#secretTags.add(tag);
  }

  /** They are used again in turn, long after the cell has gone. */
  #newTag(position: number): number {
    this.#lastTag = this.#lastTag === LAST_TAG ? SECRET + 1 : this.#lastTag + 1;
    this.#secretTags.delete(this.#lastTag);
    this.#undecided.set(position, this.#lastTag);
    return this.#lastTag;
  }
}
