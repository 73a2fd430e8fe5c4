import { PassThrough, type Writable } from 'node:stream';
import { expectAssignable, expectError, expectType } from 'tsd';
import {
  assertExit,
  type CaptureResult,
  capture,
  captureExec,
  captureExecCombined,
  captureExecSync,
  capturePipeline,
  ExecError,
  type ExecOptions,
  type ExecResult,
  type Failure,
  type OutputLine,
  qxx,
  qxy,
  type StageResult,
  startExec,
  uncaptured,
} from '../../dist/esm/index.js';

// The encoding decides the type of the output.
expectType<Promise<ExecResult>>(captureExec('ls'));
expectType<string>((await captureExec('ls', ['-l'], { encoding: 'windows-1252' })).stdout);
expectType<string>((await qxx('ls', { encoding: 'shift_jis', timeout: undefined })).stdout);
expectType<Buffer>((await captureExec('ls', ['-l'], { encoding: 'buffer' })).stdout);
expectType<Buffer>((await qxy('ls', { encoding: 'buffer' })).stderr);
expectType<Buffer>(captureExecSync('ls', { encoding: 'buffer' }).stdout);
declare const shared: ExecOptions;
expectType<string>((await captureExec('ls', shared)).stdout);
expectType<string>((await captureExecCombined('ls', shared)).stdout);
await captureExec('ls', { onLine: (line, stream) => expectType<[string, 'stdout' | 'stderr']>([line, stream]) });

// `success` narrows `failure`.
const result = await captureExec('ls');
if (result.success) expectType<null>(result.failure);
else expectType<Failure>(result.failure);
declare const thrown: ExecError;
expectType<Failure>(thrown.result.failure);
expectAssignable<ErrorConstructor['prototype']>(ExecError.prototype);

// Wrong options do not compile.
expectError(captureExec('ls', { timout: 5 }));
expectError(captureExec('ls', [], { timeout: '5s' }));
expectError(captureExec('ls', { encoding: 'utf9' }));
expectError(captureExec('ls', [1]));
expectError(captureExec('ls', { stdin: 'pipe' }));
expectError(captureExecSync('ls', { input: new PassThrough() }));
expectError(captureExecSync('ls', { input: (async function* () {})() }));
expectError(captureExecSync('ls', { tee: new PassThrough() }));
expectError(captureExecSync('ls', { tee: { stderr: [process.stderr] } }));
expectError(capture(() => 1, { timeout: 5 }));

// capture follows its function.
expectType<CaptureResult<number>>(capture(() => 1));
expectType<Promise<CaptureResult<number>>>(capture(async () => 1));
expectType<CaptureResult<string | number, Buffer>>(
  capture((): string | number => 1, { encoding: 'buffer', level: 'fd' }),
);
expectType<number | undefined>(capture(() => 1, { catchErrors: true }).value);
expectType<unknown>((await capture(async () => 1, { catchErrors: true })).error);
expectType<string>(capture(() => process.exit()).stdout);
expectType<string>(capture(() => JSON.parse('1')).stdout);
expectType<number>(uncaptured(() => 1));

const running = await startExec('cat', [], { stdin: 'pipe', encoding: 'buffer' });
expectType<Writable>(running.stdin);
expectType<Writable>((await startExec('cat', { stdin: 'pipe' })).stdin);
expectType<Writable | null>((await startExec('cat')).stdin);
expectType<Buffer>((await running.stop()).stdout);
expectType<RegExpExecArray>(await running.waitFor(/(x)/, { timeout: 5 }));
expectAssignable<AsyncDisposable>(running);
for await (const line of running.lines()) expectType<OutputLine>(line);
expectError(running.waitFor(5));

const piped = await capturePipeline([['yes'], { command: 'head', args: ['-1'], allowedExitCodes: 'any' }]);
expectType<StageResult[]>(piped.stages);
expectType<void>(assertExit(piped, [0, 1]));
expectError(capturePipeline([{ args: [] }]));
expectError(assertExit(captureExec('ls')));
