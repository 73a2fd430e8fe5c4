/// <reference types="node" preserve="true" />

export type { StreamName, Warning } from './base/vocabulary.js';
export { capture, uncaptured } from './capture/capture.js';
export type { CapturedOutput, CaptureResult, CaughtResult } from './capture/types.js';
export type { Runner, WrappedCommand } from './defaults/types.js';
export { withDefaults, wrapCommand } from './defaults/with-defaults.js';
export {
  captureExec,
  captureExec as qxx,
  captureExecCombined,
  captureExecCombined as qxy,
  captureExecSync,
  capturePipeline,
} from './exec/capture-exec.js';
export { startExec } from './live/start-exec.js';
export { startTerminal } from './live/start-terminal.js';
export type { OutputLine, RunningCommand, RunningTerminal } from './live/types.js';
export { captureMain } from './main/capture-main.js';
export type {
  CaptureOptions,
  Encoding,
  ExecOptions,
  MainOptions,
  OutputOptions,
  PipelineStage,
  ScreenOptions,
  SizeOptions,
  StartOptions,
  SyncExecOptions,
  TeeTarget,
  TerminalOptions,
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
