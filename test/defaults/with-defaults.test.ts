import * as library from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { hasKoffi, launchers, scratch, scratchFile, sh } from '../support/index.js';

const { withDefaults, wrapCommand, ExecError } = library;

test('gives every function that starts a command', () => {
  const others = ['ExecError', 'assertExit', 'capture', 'captureMain', 'uncaptured'];
  expect([...Object.keys(withDefaults({})), ...others].sort()).toEqual(Object.keys(library).sort());
});

test('defaults are validated at once', () => {
  expect(() => withDefaults({ timout: 5 })).toThrow(/Did you mean "timeout"/);
  expect(() => withDefaults({ merge: true }).withDefaults({ stderr: 'inherit' })).toThrow(/contradicts/);
  expect(() => wrapCommand('git', [1])).toThrow(/args\[0\]/);
});

describe.each(launchers)('%s', (launcher) => {
  test('each function applies them', async () => {
    const cwd = scratch();
    const runner = withDefaults({ launcher, cwd, stripFinalNewline: true, merge: false, channel: 'pipe' });
    const results = [
      ...['captureExec', 'captureExecSync', 'captureExecCombined', 'qxx', 'qxy'].map((name) => runner[name]('pwd')),
      runner.capturePipeline([['pwd'], ['cat']]),
      runner.wrapCommand('pwd')(),
      runner.withDefaults({}).captureExec('pwd', {}),
      ...['startExec', ...(hasKoffi ? ['startTerminal'] : [])].map(async (name) => (await runner[name]('pwd')).result),
    ];
    expect(new Set((await Promise.all(results)).map(({ stdout }) => stdout))).toEqual(new Set([cwd]));
  });

  test('a call goes over them, env merges, redact adds up, and one stdin replaces another', async () => {
    const { captureExec } = withDefaults({
      launcher,
      env: { A: 'a', B: 'b' },
      redact: 'one',
      input: 'default',
      encoding: 'hex',
      allowedExitCodes: [3],
    });
    const options = {
      env: { B: 'own' },
      redact: ['two'],
      inputFile: scratchFile('file'),
      encoding: 'utf8',
      allowedExitCodes: undefined,
    };
    expect(await captureExec(...sh('echo $A $B one two; cat; exit 3'), options)).toMatchObject({
      stdout: 'a own *** ***\nfile',
      success: true,
    });
    expect((await captureExec('cat')).stdout).toBe(Buffer.from('default').toString('hex'));
    await expect(captureExec('cat', { timeout: 'one' })).rejects.toThrow(/"timeout": got a string/);
  });

  test('a wrapped command puts its own arguments first, in each form', async () => {
    const say = wrapCommand('printf', ['%s-'], { launcher, throwOnFailure: true });
    const started = await say.start(['c']);
    expect([(await say(['a'])).stdout, say.sync(['b']).stdout, (await started.result).stdout]).toEqual([
      'a-',
      'b-',
      'c-',
    ]);
    expect((await say({ encoding: 'buffer' })).stdout).toEqual(Buffer.from('-'));
    await expect(say('a')).rejects.toThrow(/Invalid args/);
    await expect(wrapCommand('false', { throwOnFailure: true })()).rejects.toThrow(ExecError);
  });
});
