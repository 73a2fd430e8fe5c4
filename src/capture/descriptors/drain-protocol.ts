// What the drainer and its thread share.

export interface DrainedPipe {
  fd: number;
  /** Descriptors that get the bytes unchanged. The thread writes to them itself, so that they stay live. */
  mirrors: number[];
  /** Whether there are other destinations, which only this thread can serve. */
  forward: boolean;
}

export interface DrainTask {
  state: Int32Array;
  pipes: DrainedPipe[];
  spill: number | undefined;
}

export type DrainedChunk = { pipe: number; mirrored: number[] } & (
  | { bytes: Uint8Array }
  | { bytes?: undefined; length: number }
);

/** Places in the shared state. */
export const LOCK = 0;
export const WANTED = 1;
export const QUEUED = 2;
export const READS = 3;

/** The values at LOCK. */
export const FREE = 0;
export const HELD = 1;
export const CLOSED = 2;
