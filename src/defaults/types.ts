import type { Writable } from 'node:stream';
import type { RunningTerminal } from '../interactive/types.js';
import type {
  Encoding,
  ExecCall,
  ExecOptions,
  OutputOf,
  PipelineStage,
  StartOptions,
  SyncExecOptions,
  TerminalOptions,
} from '../options/types.js';
import type { ExecResult, PipelineResult } from '../result/types.js';
import type { PipedOptions, RunningCommand } from '../running/types.js';

/** The arguments of a wrapped command: those that follow its own, and options. */
type WrappedCall<Options> = [args?: readonly string[] | undefined, options?: Options | undefined] | [options: Options];

/** A command with its first arguments and its options filled in. `D` is the default encoding. */
export interface WrappedCommand<D extends Encoding = 'utf8'> {
  <E extends Encoding = D>(...call: WrappedCall<ExecOptions<E>>): Promise<ExecResult<OutputOf<E>>>;
  sync<E extends Encoding = D>(...call: WrappedCall<SyncExecOptions<E>>): ExecResult<OutputOf<E>>;
  start<E extends Encoding = D>(
    ...call: [args: readonly string[] | undefined, options: PipedOptions<E>] | [options: PipedOptions<E>]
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
  startExec<E extends Encoding = D>(
    ...call:
      | [command: string | URL, args: readonly string[] | undefined, options: PipedOptions<E>]
      | [command: string | URL, options: PipedOptions<E>]
  ): Promise<RunningCommand<OutputOf<E>, Writable>>;
  startExec<E extends Encoding = D>(...call: ExecCall<StartOptions<E>>): Promise<RunningCommand<OutputOf<E>>>;
  startTerminal<E extends Encoding = D>(...call: ExecCall<TerminalOptions<E>>): Promise<RunningTerminal<OutputOf<E>>>;
  wrapCommand<E extends Encoding = D>(...call: ExecCall<ExecOptions<E>>): WrappedCommand<E>;
  withDefaults<E extends Encoding = D>(options: ExecOptions<E>): Runner<E>;
}
