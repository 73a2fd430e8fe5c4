import type { Writable } from 'node:stream';
import type { RunningTerminal, StartedTerminal } from '../interactive/types.js';
import type {
  Encoding,
  ExecCall,
  ExecOptions,
  OutputOf,
  PipelineStage,
  StartOptions,
  StreamLinesOptions,
  StreamOptions,
  SyncExecOptions,
  TerminalOptions,
} from '../options/types.js';
import type { ExecResult, PipelineResult } from '../result/types.js';
import type { CallWith, PipedOptions, RunningCommand, StartedCommand, StreamingCommand } from '../running/types.js';

/** The arguments of a wrapped command: those that follow its own, and options. Labelled as `ExecCall` is. */
type WrappedCall<Options> = [args?: readonly string[] | undefined, options?: Options | undefined] | [Options];

type WrappedCallWith<Options> = [args: readonly string[] | undefined, options: Options] | [options: Options];

/** A command with its first arguments and its options filled in. `D` is the default encoding. */
export interface WrappedCommand<D extends Encoding = 'utf8'> {
  <E extends Encoding = D>(...call: WrappedCall<ExecOptions<E>>): Promise<ExecResult<OutputOf<E>>>;
  sync<E extends Encoding = D>(...call: WrappedCall<SyncExecOptions<E>>): ExecResult<OutputOf<E>>;
  start<E extends Encoding = D>(
    ...call: WrappedCallWith<PipedOptions<E>>
  ): Promise<RunningCommand<OutputOf<E>, Writable>>;
  start<E extends Encoding = D>(...call: WrappedCall<StartOptions<E>>): Promise<RunningCommand<OutputOf<E>>>;
}

type Capture<D extends Encoding> = <E extends Encoding = D>(
  ...call: ExecCall<ExecOptions<E>>
) => Promise<ExecResult<OutputOf<E>>>;

/** Every function that starts a command, with defaults. `D` is the default encoding. */
export interface Runner<D extends Encoding = 'utf8'> {
  captureExec: Capture<D>;
  captureExecCombined: Capture<D>;
  qxx: Capture<D>;
  qxy: Capture<D>;
  captureExecSync<E extends Encoding = D>(...call: ExecCall<SyncExecOptions<E>>): ExecResult<OutputOf<E>>;
  capturePipeline<E extends Encoding = D>(
    stages: readonly PipelineStage[],
    options?: ExecOptions<E>,
  ): Promise<PipelineResult<OutputOf<E>>>;
  startExec<E extends Encoding = D>(...call: CallWith<PipedOptions<E>>): Promise<RunningCommand<OutputOf<E>, Writable>>;
  startExec<E extends Encoding = D>(...call: ExecCall<StartOptions<E>>): Promise<RunningCommand<OutputOf<E>>>;
  startTerminal<E extends Encoding = D>(...call: ExecCall<TerminalOptions<E>>): Promise<RunningTerminal<OutputOf<E>>>;
  wrapCommand<E extends Encoding = D>(...call: ExecCall<ExecOptions<E>>): WrappedCommand<E>;
  withDefaults<E extends Encoding = D>(options: ExecOptions<E>): Runner<E>;
}

/** What `wrapCommand` gives. */
export interface CommandWithDefaults<D extends Encoding = 'utf8'> extends WrappedCommand<D> {
  start<E extends Encoding = D>(
    ...call: WrappedCallWith<StreamOptions<E> & { stdin: 'pipe' }>
  ): Promise<StreamingCommand<OutputOf<E>, Writable>>;
  start<E extends Encoding = D>(...call: WrappedCallWith<StreamOptions<E>>): Promise<StreamingCommand<OutputOf<E>>>;
  start<E extends Encoding = D>(
    ...call: WrappedCallWith<PipedOptions<E>>
  ): Promise<StartedCommand<OutputOf<E>, Writable>>;
  start<E extends Encoding = D>(...call: WrappedCall<StartOptions<E>>): Promise<StartedCommand<OutputOf<E>>>;
}

/** What `withDefaults` gives, without `streamLines`. */
export interface RunnerWithDefaults<D extends Encoding = 'utf8'> extends Runner<D> {
  startExec<E extends Encoding = D>(
    ...call: CallWith<StreamOptions<E> & { stdin: 'pipe' }>
  ): Promise<StreamingCommand<OutputOf<E>, Writable>>;
  startExec<E extends Encoding = D>(...call: CallWith<StreamOptions<E>>): Promise<StreamingCommand<OutputOf<E>>>;
  startExec<E extends Encoding = D>(...call: CallWith<PipedOptions<E>>): Promise<StartedCommand<OutputOf<E>, Writable>>;
  startExec<E extends Encoding = D>(...call: ExecCall<StartOptions<E>>): Promise<StartedCommand<OutputOf<E>>>;
  startTerminal<E extends Encoding = D>(...call: ExecCall<TerminalOptions<E>>): Promise<StartedTerminal<OutputOf<E>>>;
  wrapCommand<E extends Encoding = D>(...call: ExecCall<ExecOptions<E>>): CommandWithDefaults<E>;
  withDefaults<E extends Encoding = D>(options: ExecOptions<E>): RunnerWithDefaults<E>;
}

/** What `withDefaults` gives. */
export interface RunnerWithLines<D extends Encoding = 'utf8'> extends RunnerWithDefaults<D> {
  streamLines(...call: ExecCall<StreamLinesOptions>): AsyncIterableIterator<string>;
  withDefaults<E extends Encoding = D>(options: ExecOptions<E>): RunnerWithLines<E>;
}
