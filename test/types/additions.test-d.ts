import type { Readable, Writable } from 'node:stream';
import { expectAssignable, expectError, expectType } from 'tsd';
import {
  assertExit,
  captureExec,
  captureMain,
  type Runner,
  type RunnerWithDefaults,
  type RunningCommand,
  type RunningTerminal,
  startExec,
  startTerminal,
  streamLines,
  type WrappedCommand,
  withDefaults,
  wrapCommand,
} from '../../dist/esm/index.js';

const text = withDefaults({ color: false, label: 'job', verbose: true, stripFinalNewline: true });
const bytes = text.withDefaults({ encoding: 'buffer' });
expectType<string>((await text.captureExec('ls')).stdout);
expectType<Buffer>((await bytes.captureExec('ls', ['-l'], { timeout: 5 })).stdout);
expectType<string>(bytes.captureExecSync('ls', { encoding: 'cp437' }).stdout);
expectType<Buffer>((await bytes.capturePipeline([['ls']])).stdout);
expectType<Buffer>((await bytes.withDefaults({ timeout: 5 }).qxy('ls')).stdout);
expectType<Writable>((await bytes.startExec('cat', { stdin: 'pipe' })).stdin);
expectError(withDefaults({ timout: 5 }));

const git = wrapCommand('git', ['-C', '.'], { throwOnFailure: true });
expectType<string>((await git(['status'])).stdout);
expectType<Buffer>(git.sync({ encoding: 'buffer' }).stdout);
expectType<Buffer>((await bytes.wrapCommand('git')()).stdout);
expectType<Writable>((await git.start(['apply'], { stdin: 'pipe' })).stdin);
expectError(git('status'));

await captureExec('ls', {
  terminal: { columns: 100 },
  passFds: [3],
  stripProgress: true,
  stripFrames: true,
  onText: (piece, stream) => expectType<[string, 'stdout' | 'stderr']>([piece, stream]),
});
expectError(captureExec('ls', { terminal: 'yes' }));
expectType<{ stdout: string; stderr: string }>((await startExec('ls', { encoding: 'buffer' })).outputSoFar());

const app = await startTerminal('vi', { columns: 100 });
expectType<string>(await app.screen({ scrollback: true }));
expectType<RegExpExecArray>(await app.waitForScreen(/x/));
expectError(startTerminal('vi', { input: 'text' }));

assertExit(await captureMain((args) => expectType<string[]>(args), ['--help'], { script: 'cli' }));
expectType<Buffer>((await captureMain(async () => {}, { encoding: 'buffer' })).stdout);
await captureMain(() => {}, { drainTimeout: Infinity });
expectError(captureMain(() => {}, { killSignal: 'SIGINT' }));

const server = await startExec('vite');
expectType<Response>(await server.waitFor(async () => (await fetch('/').catch(() => undefined)) ?? false));
expectType<RegExpExecArray>(await server.waitFor(/port (\d+)/, { timeout: 5 }));
expectError(server.stdout);
expectType<Readable>((await startExec('pg_dump', ['shop'], { stdout: 'pipe' })).stdout);
expectType<Readable>((await git.start({ stdout: 'pipe' })).stdout);
expectType<Writable>((await text.startExec('cat', { stdin: 'pipe', stdout: 'pipe' })).stdin);
expectError(captureExec('pg_dump', { stdout: 'pipe' }));
await captureExec('gcc', { terminal: 'auto' });

const editor = await startTerminal('vi');
expectType<string>(await editor.screen({ unwrap: true }));
expectType<number>(await editor.waitFor(() => 5));
expectType<'ArrowDown'>({} as Extract<Parameters<typeof editor.press>[number], 'ArrowDown'>);
await editor.press('Enter', 'Control+C', String(5));

// What users wrote as stand-ins, before there were these additions, is still accepted.
declare const waitForPattern: (pattern: string | RegExp) => Promise<RegExpExecArray>;
const standIn: RunningCommand = { ...server, waitFor: waitForPattern };
expectAssignable<Runner['startExec']>(async () => standIn as never);
expectAssignable<Runner>(text);
expectAssignable<WrappedCommand>(git);
expectAssignable<RunningTerminal>(editor);

expectType<AsyncIterableIterator<string>>(
  streamLines('git', ['ls-files', '-z'], { separator: '\0', newSession: true }),
);
expectType<AsyncIterableIterator<string>>(text.withDefaults({ overflow: 'elide' }).streamLines('ls', { merge: true }));
expectError(streamLines('ls', { encoding: 'buffer' }));
expectError(streamLines('ls', { stdout: 'inherit' }));
// What a user wrote before there was streamLines.
declare const olderRunner: Pick<RunnerWithDefaults, keyof Runner>;
expectAssignable<RunnerWithDefaults>(olderRunner);
expectAssignable<RunnerWithDefaults>(text);
