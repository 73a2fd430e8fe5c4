/** Gives the same text wherever the chunk boundaries fall. A byte-order mark is kept. */
export interface Decoder {
  push(bytes: Buffer): string;
  end(): string;
  /** Some bytes so far were not valid. */
  readonly invalid: boolean;
  /** How many of the last bytes are not in the text yet, if that is known. */
  readonly pending?: number;
}
