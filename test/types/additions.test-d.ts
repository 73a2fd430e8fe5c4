import type { Writable } from 'node:stream';
import { expectError, expectType } from 'tsd';
import {
  assertExit,
  captureExec,
  captureMain,
  startExec,
  startTerminal,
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
