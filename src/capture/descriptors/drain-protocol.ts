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

export const [LOCK, WANTED, QUEUED, READS] = [0, 1, 2, 3];
export const [FREE, HELD, CLOSED] = [0, 1, 2];
