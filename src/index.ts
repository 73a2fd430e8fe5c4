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
export { ExecError } from './exec/exec-error.js';
export { startExec } from './exec/start-exec.js';
export type {
  ExecResult,
  Failure,
  FailureKind,
  OutputLine,
  PipelineResult,
  RunningCommand,
  StageResult,
} from './exec/types.js';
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
export type { StreamName, Warning } from './system/vocabulary.js';
export { assertExit } from './testing/assert-exit.js';
