/// <reference types="node" preserve="true" />

export type { StreamName, Warning } from './base/vocabulary.js';
export { capture, uncaptured } from './capture/capture.js';
export type { CapturedOutput, CaptureResult, CaughtResult } from './capture/types.js';
export {
  captureExec,
  captureExec as qxx,
  captureExecCombined,
  captureExecCombined as qxy,
  captureExecSync,
  capturePipeline,
} from './exec/capture-exec.js';
export { startExec } from './live/start-exec.js';
export type { OutputLine, RunningCommand } from './live/types.js';
export type {
  CaptureOptions,
  Encoding,
  ExecOptions,
  OutputOptions,
  PipelineStage,
  StartOptions,
  SyncExecOptions,
  TeeTarget,
  WaitForOptions,
} from './options/types.js';
export { ExecError } from './result/exec-error.js';
export type {
  ExecResult,
  Failure,
  FailureKind,
  PipelineResult,
  StageResult,
} from './result/types.js';
export { assertExit } from './testing/assert-exit.js';
