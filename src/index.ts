/// <reference types="node" preserve="true" />

export type { StreamName, Warning } from './base/vocabulary.js';
export { capture, uncaptured } from './capture/capture.js';
export type { CapturedOutput, CaptureResult, CaughtResult } from './capture/types.js';
export { captureMain } from './capture-main/capture-main.js';
export type {
  CommandWithDefaults,
  Runner,
  RunnerWithDefaults,
  RunnerWithLines,
  WrappedCommand,
} from './defaults/types.js';
export { withDefaults, wrapCommand } from './defaults/with-defaults.js';
export {
  captureExec,
  captureExec as qxx,
  captureExecCombined,
  captureExecCombined as qxy,
  captureExecSync,
  capturePipeline,
} from './exec/capture-exec.js';
export { startTerminal } from './interactive/start-terminal.js';
export type { KeyName, RunningTerminal, StartedTerminal } from './interactive/types.js';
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
  StreamLinesOptions,
  StreamOptions,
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
export { startExec } from './running/start-exec.js';
export { streamLines } from './running/stream-lines.js';
export type { OutputLine, RunningCommand, StartedCommand, StreamingCommand } from './running/types.js';
export { assertExit } from './testing/assert-exit.js';
