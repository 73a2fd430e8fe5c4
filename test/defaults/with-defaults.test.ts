import fs from 'node:fs';
import * as library from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { hasGcc, hasKoffi, launchers, read, scratch, scratchFile, sh } from '../support/index.js';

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

test('a tagged template is refused as a command, and with a value in it', async () => {
  const refusal = { code: 'ERR_INVALID_OPTION', message: expect.stringContaining('Pass a list') };
  const git = wrapCommand('git');
  const tags = [...Object.values(withDefaults({})), library.captureExec, library.qxx];
  for (const tag of tags) await expect((async () => tag`status --short`)()).rejects.toMatchObject(refusal);
  for (const tag of [...tags, git, git.sync, git.start])
    await expect((async () => tag`log ${'main'}`)()).rejects.toMatchObject(refusal);
});

test('to a wrapped command it is one argument, and a failure says so', async () => {
  const sh = wrapCommand('sh', ['-c']);
  const results = [await sh`echo one two`, sh.sync`echo one two`, await (await sh.start`echo one two`).result];
  expect(results.map(({ stdout }) => stdout)).toEqual(Array(3).fill('one two\n'));
  const git = wrapCommand('git');
  expect((await git`--version`).stdout).toMatch(/^git version/);
  expect((await git`status --short`).failure.message).toMatch(/^git 'status --short' exited.*Pass a list/);
  expect((await git(['status --short'])).failure.message).not.toContain('Pass a list');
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

  test('a call replaces them, env merges, redact adds up, and one stdin replaces another', async () => {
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

  test.skipIf(!hasGcc)('a default tee keeps all of gcc over 50 files in batches of 4', async () => {
    const [cwd, tee] = [scratch(), scratchFile('an earlier run\n')];
    const gcc = withDefaults({ launcher, cwd, tee }).wrapCommand('gcc', ['-fsyntax-only']);
    const files = Array.from({ length: 50 }, (_, index) => `${index}.c`);
    for (const file of files) fs.writeFileSync(`${cwd}/${file}`, '#warning noted\n');
    for (let from = 0; from < 50; from += 4) await Promise.all(files.slice(from, from + 4).map((file) => gcc([file])));
    expect(
      read(tee)
        .match(/^\d+\.c|earlier/gm)
        .sort(),
    ).toEqual(files.sort());
  });

  test("an explicit teeMode 'overwrite' empties a default tee for each batch", async () => {
    const tee = scratchFile();
    const say = wrapCommand('echo', { launcher, tee, teeMode: 'overwrite' });
    for (const word of ['old', 'new']) await Promise.all([say([word]), say([word])]);
    expect(read(tee)).toBe('new\nnew\n');
  });

  test("a default tee that was never shared, and a call's own, start afresh", async () => {
    const [tee, own] = [scratchFile(), scratchFile()];
    const say = wrapCommand('echo', { launcher, tee });
    for (const word of ['a', 'b']) await say([word]);
    await Promise.all([say(['c'], { tee: own }), say(['d'], { tee: own })]);
    await say(['e'], { tee: own });
    expect([read(tee), read(own)]).toEqual(['b\n', 'e\n']);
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
