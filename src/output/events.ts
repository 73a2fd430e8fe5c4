import type { CodedError } from '../base/errors.js';
import type { StreamName } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';

/** Where some text is among the bytes that are kept for the result, so that nobody need hold a copy. */
export interface KeptText {
  from: number;
  to: number;
  /** `undefined` once they have been dropped. */
  recall(from: number, to: number): string | undefined;
}

/** What can go wrong on the output's way. */
export interface OutputFaults {
  /** Completes "it ...". Comes once, and only under `overflow: 'fail'`. */
  onOverflow(description: string): void;
  /** `onLine` threw, or memory ran out. */
  onThrow(error: unknown): void;
  onTeeError(error: CodedError): void;
}

export interface OutputEvents {
  faults: OutputFaults;
  /** A destination is no longer full, or has been flushed. */
  onProgress(): void;
  /** Gets the text as the result will show it. */
  onText?: ((text: string, stream: StreamName, kept: KeptText | undefined) => void) | undefined;
  /** Makes a destination that gets stdout as the result would. */
  outlet?: ((onProgress: () => void) => Sink) | undefined;
  /** Makes a destination that gets stdout before any filter. */
  tap?: ((onProgress: () => void) => Sink) | undefined;
}
