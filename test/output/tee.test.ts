import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { asyncForms, collector, forms, printBytes, read, scratchFile, sh } from '../support/index.js';

const BOTH = sh('echo out; echo err >&2');
const sortedLines = (file) => read(file).split('\n').filter(Boolean).sort();

describe.each(forms)('$name', ({ run }) => {
  test.each(['pipe', 'file'])('a tee file fills while the command runs, through a %s', async (channel) => {
    const tee = scratchFile();
    const waitsForTee = sh('echo first; until grep -q first "$1"; do sleep 0.01; done; echo second', tee);
    expect((await run(...waitsForTee, { tee, channel, timeout: 20_000 })).success).toBe(true);
    expect(read(tee)).toBe('first\nsecond\n');
  });

  test('takes paths, URLs and descriptors, for both streams or for each', async () => {
    const [a, b, c, d] = [scratchFile(), scratchFile(), scratchFile(), scratchFile()];
    await run(...BOTH, { tee: [a, pathToFileURL(b)] });
    expect([a, b].map(sortedLines)).toEqual([
      ['err', 'out'],
      ['err', 'out'],
    ]);
    const fd = fs.openSync(d, 'w');
    await run(...BOTH, { tee: { stdout: [c], stderr: fd } });
    fs.writeSync(fd, 'still open');
    fs.closeSync(fd);
    expect([read(c), read(d)]).toEqual(['out\n', 'err\nstill open']);
  });

  test('two names for one file do not overwrite each other', async () => {
    const [file, link] = [scratchFile('old'), scratchFile()];
    fs.symlinkSync(file, link);
    await run(...BOTH, { tee: { stdout: [file, file], stderr: link } });
    expect(sortedLines(file)).toEqual(['err', 'out']);
  });

  test.each([{}, { stripAnsi: true }, { redact: 'secret' }])(
    'gets bytes that are not text unchanged, with %o',
    async (options) => {
      const [tee, bytes] = [scratchFile(), Buffer.of(0xff, 0, 0x9b, 0x41, 0xe2, 0x82)];
      await run(...printBytes(bytes), { tee, ...options });
      expect(fs.readFileSync(tee)).toEqual(bytes);
    },
  );

  test('overwrites, appends or refuses an existing file', async () => {
    const tee = scratchFile('a longer old log\n');
    await run('echo', ['one'], { tee });
    await run('echo', ['two'], { tee, teeMode: 'append' });
    expect((await run('echo', ['three'], { tee, teeMode: 'new' })).failure).toMatchObject({
      kind: 'not-started',
      code: 'EEXIST',
    });
    expect(read(tee)).toBe('one\ntwo\n');
    expect((await run(...BOTH, { tee: scratchFile(), teeMode: 'new' })).success).toBe(true);
  });

  test('a call that does not start leaves a log as it was, and creates none', async () => {
    const [log, fresh] = [scratchFile('precious'), scratchFile()];
    await expect(run('true', [], { tee: [log, fresh], timeout: -1 })).rejects.toThrow(TypeError);
    for (const [command, options] of [
      ['true', { tee: [log, fresh, '/no/such/folder/log'] }],
      ['no-such-command', { tee: [log, fresh] }],
      ['true', { tee: [log, fresh], inputFile: '/no/such/input' }],
      ['true', { tee: [log, fresh], signal: AbortSignal.abort() }],
    ]) {
      expect(await run(command, [], options)).toMatchObject({ success: false, pid: null });
      expect([read(log), fs.existsSync(fresh)]).toEqual(['precious', false]);
    }
  });

  test('a full disk is an io failure, and the command and the other copies carry on', async () => {
    const other = scratchFile();
    const result = await run('seq', ['100000'], { tee: ['/dev/full', other] });
    expect(result).toMatchObject({ exitCode: 0, failure: { kind: 'io', code: 'ENOSPC' } });
    expect(result.failure.message).toContain('/dev/full');
    expect([result.stdout.length, read(other).length]).toEqual([588_895, 588_895]);
  });

  test('a FIFO that nobody reads cannot outlast a timeout', async () => {
    const tee = scratchFile();
    execFileSync('mkfifo', [tee]);
    expect((await run('true', [], { tee })).failure).toMatchObject({ kind: 'not-started', code: 'ENXIO' });
    const stalledReader = fs.openSync(tee, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    expect((await run('yes', [], { tee, timeout: 100 })).failure.kind).toBe('timeout');
    fs.closeSync(stalledReader);
  });
});

describe.each(asyncForms)('$name', ({ run }) => {
  test('a call that does not start cannot remove the log that another call has begun', async () => {
    const options = { tee: scratchFile(), teeMode: 'append' };
    await Promise.all([run('no-such-command', [], options), run('echo', ['kept'], options)]);
    expect(read(options.tee)).toBe('kept\n');
  });

  test('a Writable is complete when the call ends, and is left open, even when many calls share it', async () => {
    const tee = collector(setImmediate);
    await Promise.all(Array.from({ length: 15 }, () => run('echo', ['x'], { tee })));
    expect([tee.text(), tee.writableEnded, tee.eventNames()]).toEqual(['x\n'.repeat(15), false, []]);
  });

  test.each(['pipe', 'file'])('a slow Writable is never far behind, through a %s', async (channel) => {
    let mostQueued = 0;
    const tee = collector((done) => {
      mostQueued = Math.max(mostQueued, tee.writableLength);
      setTimeout(done, 1);
    });
    const options = { tee, channel, stdout: 'discard', drainTimeout: 0 };
    expect(await run('head', ['-c', '20000000', '/dev/zero'], options)).toMatchObject({ success: true, warnings: [] });
    expect(tee.text()).toHaveLength(2e7);
    expect(mostQueued).toBeLessThan(2e6);
  });

  test('waiting for a Writable is not idleness', async () => {
    const tee = collector((done) => setTimeout(done, tee.text().length <= 300_000 ? 400 : 0));
    expect((await run('head', ['-c', '3000000', '/dev/zero'], { tee, idleTimeout: 300 })).success).toBe(true);
  });

  test.each([
    ['errors', (done) => done(new Error('no room'))],
    ['throws', () => JSON.parse('no room')],
  ])('a Writable that %s is an io failure, and the capture is whole', async (_, confirm) => {
    const result = await run('seq', ['100000'], { tee: collector(confirm) });
    expect(result).toMatchObject({ exitCode: 0, failure: { kind: 'io', message: expect.stringContaining('no room') } });
    expect(result.stdout).toHaveLength(588_895);
  });

  test('a Writable that is destroyed midway is an io failure', async () => {
    const tee = collector(() => tee.destroy());
    expect(await run('seq', ['100000'], { tee })).toMatchObject({ exitCode: 0, failure: { kind: 'io' } });
  });

  test.each(['yes', 'pwd'])('a timeout ends `%s` although its Writable never drains', async (command) => {
    expect((await run(command, [], { tee: collector(() => {}), timeout: 200 })).failure.kind).toBe('timeout');
  });
});
