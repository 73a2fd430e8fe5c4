import * as library from 'capture-exec';
import { expect, test } from 'vitest';
import { hasKoffi } from '../support/index.js';

const { assertExit, capture, captureExec, captureExecSync, captureMain, startExec, withDefaults, wrapCommand } =
  library;
const WRONG = { timout: 1 };
const THROWS = { throwOnFailure: true };

const firstFrame = (error) => /\n {4}at .*/.exec(error.stack)[0];
const errorOf = (call) => (async () => call())().then(expect.unreachable, (error) => error);
const ended = async (start) => {
  const running = await start('true');
  await running.result;
  return running;
};

const STARTERS = ['captureExec', 'captureExecCombined', 'captureExecSync', 'startExec', 'startTerminal', 'wrapCommand'];

const CALLS = [
  ...STARTERS.flatMap((name) => [
    [`a misspelt option of ${name}`, () => ({ ...library })[name]('true', WRONG)],
    ['the same under withDefaults', () => withDefaults({})[name]('true', WRONG)],
  ]),
  ['a misspelt option with secrets about', () => captureExec('true', { timout: 1, redact: 'timout' })],
  ['a wrong default', () => withDefaults(WRONG)],
  ['a wrong stage', () => library.capturePipeline([[]])],
  ['a failed pipeline', () => library.capturePipeline([['false']], THROWS)],
  ['a failed wrapped command', () => wrapCommand('false', THROWS)()],
  ['the same, blocking', () => wrapCommand('false', THROWS).sync()],
  ['the same, started', async () => (await wrapCommand('false', THROWS).start()).result],
  ['a command that cannot start', () => startExec('no-such-command')],
  ['a failed program', () => captureMain(() => process.exit(1), THROWS)],
  ['a misspelt option of captureMain', () => captureMain(() => {}, WRONG)],
  ['a misspelt option of capture', () => capture(() => {}, WRONG)],
  ['an overflow of capture', () => capture(() => console.log('long'), { maxBuffer: 1 })],
  ['the same, async', () => capture(async () => console.log('long'), { maxBuffer: 1 })],
  ['a tee of capture that cannot be opened', () => capture(() => {}, { tee: '/no/such/log' })],
  ['no function for uncaptured', () => library.uncaptured()],
  ['a failed assertion', () => assertExit(captureExecSync('false'))],
  ['a misused assertion', () => assertExit({})],
  ['a wait that fails', async () => (await ended(startExec)).waitFor('never')],
  ['a wrong pattern', async () => (await ended(startExec)).waitFor(5)],
  ['a wrong signal', async () => (await ended(startExec)).kill('TERM')],
  ...(hasKoffi
    ? [
        ['a key after the end', async () => (await ended(library.startTerminal)).press('q')],
        ['a wrong size', async () => (await ended(library.startTerminal)).resize(0, 0)],
      ]
    : [['what is not supported', () => captureExec('true', { terminal: true })]]),
];

test.each(CALLS)("the stack begins at the caller's line for %s", async (_, call) => {
  expect(firstFrame(await errorOf(call))).toContain('stacks.test.ts');
});

test("the user's own error keeps its stack, and so does that of a call inside onLine", async () => {
  function throwsItsOwn() {
    throw new Error('mine');
  }
  function callsWrongly() {
    captureExecSync('true', WRONG);
  }
  for (const onLine of [throwsItsOwn, callsWrongly]) {
    expect(firstFrame(await errorOf(() => captureExec('echo', { onLine })))).toMatch(
      new RegExp(`${onLine.name}|onLine .*stacks`),
    );
  }
});
