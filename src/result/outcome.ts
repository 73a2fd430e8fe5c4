import type { Exit } from '../host/launcher.js';
import type { OutputResult } from '../output/output.js';
import type { Cause } from './cause.js';

export interface Outcome {
  cause: Cause | undefined;
  /** What the call must throw, whatever else happened. */
  thrown: { error: unknown } | undefined;
  stages: StageEnding[];
  output: OutputResult;
  /** Its output was read, and there was none. */
  wasSilent: boolean;
  durationMs: number;
}

export interface StageEnding extends Exit {
  pid: number | null;
  success: boolean;
}
