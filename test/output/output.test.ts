import { constants } from 'node:buffer';
import { describe, expect, test } from 'vitest';
import { forms, ON_TERMINAL, play, printBytes, read, scenario, scratchFile, sh } from '../support/index.js';

const BOTH = sh('echo out; echo err >&2');

describe.each(forms)('$name', ({ run, sync, launcher }) => {
  const inCaller = (call, options, shellLine?, extra = {}) =>
    play(scenario('caller.js', 'run', { sync, call, options: { launcher, ...options }, ...extra }), shellLine);

  test('keeps a byte-order mark, CRLF, NUL and the final newline', async () => {
    const text = '\ufeffa\r\nb\0c\n\n';
    expect(await run(...printBytes(Buffer.from(text)))).toMatchObject({ stdout: text, warnings: [] });
  });

  test('a character split across reads is whole', async () => {
    const lines = [];
    const split = sh("printf '\\342\\202'; sleep 0.05; printf '\\254'");
    expect(await run(...split, { onLine: (line) => lines.push(line) })).toMatchObject({ stdout: '€', warnings: [] });
    expect(lines).toEqual(['€']);
  });

  test.each([{}, { stripAnsi: true }, { stdout: 'discard', onLine() {} }])(
    'warns of invalid bytes, with %o',
    async (options) => {
      expect((await run(...printBytes([99, 0xe9, 10]), options)).warnings).toEqual([
        { kind: 'invalid-encoding', stream: 'stdout', message: expect.stringContaining('`encoding` option') },
      ]);
    },
  );

  test.each([
    ['utf16le', [0xff, 0xfe, 0xac, 0x20], '\ufeff€'],
    ['utf-16be', [0xd8, 0x3d, 0xde, 0x00], '😀'],
    ['windows-1252', [0x80, 0x93, 0xe9], '€“é'],
    ['latin1', [0x80, 0xe9], '\x80é'],
    ['shift_jis', [0x93, 0xfa, 0x96, 0x7b], '日本'],
    ['ibm866', [0x8f, 0xe0], 'Пр'],
    ['cp437', [0x82, 0x9b, 0xdb, 0xff], 'é¢█\xa0'],
    ['CP850', [0x82, 0x9b, 0xd5], 'éøı'],
    ['cp932', [0x93, 0xfa], '日'],
    ['cp65001', [0xc3, 0xa9], 'é'],
    ['hex', [0xff, 0], 'ff00'],
    ['buffer', [0xff, 0], Buffer.of(0xff, 0)],
  ])('decodes %s', async (encoding, bytes, stdout) => {
    for (const stripAnsi of [false, true]) {
      expect(await run(...printBytes(bytes), { encoding, stripAnsi })).toMatchObject({ stdout, warnings: [] });
    }
  });

  test('onLine gets lines without endings, with their stream, and an unterminated last one', async () => {
    const lines = [];
    await run(...sh("printf 'a\\r\\n\\nb\\rc\\nlast'; echo e >&2"), {
      onLine: (line, stream) => lines.push([stream, line]),
    });
    expect(lines.filter(([stream]) => stream === 'stdout').map(([, line]) => line)).toEqual(['a', '', 'b\rc', 'last']);
    expect(lines).toContainEqual(['stderr', 'e']);
  });

  test("'discard' keeps nothing, and still feeds tee and onLine", async () => {
    const [tee, lines] = [scratchFile(), []];
    const result = await run(...BOTH, {
      stdout: 'discard',
      tee: { stdout: tee },
      onLine: (line) => lines.push(line),
      maxBuffer: 4,
    });
    expect(result).toMatchObject({ stdout: '', stderr: 'err\n', success: true });
    expect([read(tee), lines.sort()]).toEqual(['out\n', ['err', 'out']]);
    expect(await run(...BOTH, { stderr: 'discard', encoding: 'buffer' })).toMatchObject({ stderr: Buffer.alloc(0) });
  });

  test("'inherit' goes to the caller's stream, merged or not", async () => {
    expect(await inCaller(BOTH, { stdout: 'inherit' })).toMatchObject({
      stdout: 'out\n',
      report: { stdout: '', stderr: 'err\n' },
    });
    expect(await inCaller(BOTH, { stdout: 'inherit', merge: true })).toMatchObject({
      stdout: 'out\nerr\n',
      stderr: '',
    });
  });

  test('an inherited terminal stays a terminal', async () => {
    const { report } = await inCaller(sh('test -t 1 && ! test -t 2'), { stdout: 'inherit' }, ON_TERMINAL);
    expect(report.success).toBe(true);
  });

  test('an inherited pipe is blocking, although Node had made it otherwise', async () => {
    const input = { sync, call: ['head', ['-c', '5000000', '/dev/zero']], options: { launcher, stdout: 'inherit' } };
    const { stdout, report } = await play(scenario('caller.js', 'afterOwnWrite', input), '"$@" | wc -c');
    expect([stdout.trim(), report.success]).toEqual(['5000000', true]);
  });

  test('passThrough shows and captures, and keeps the colours that stripAnsi removes', async () => {
    const tee = scratchFile();
    const colours = sh("printf '\\033[31mred\\033[0m'; echo err >&2");
    expect(await inCaller(colours, { passThrough: 'stdout', stripAnsi: true, tee: { stdout: tee } })).toMatchObject({
      stdout: '\x1b[31mred\x1b[0m',
      stderr: '',
      report: { stdout: 'red', stderr: 'err\n' },
    });
    expect(read(tee)).toBe('red');
    expect(await inCaller(BOTH, { passThrough: true })).toMatchObject({ stdout: 'out\n', stderr: 'err\n' });
  });

  test('passThrough is live, beyond what a pipe holds', async () => {
    const seen = scratchFile();
    const waitsForReader = sh('seq 200000; until test -e "$1"; do sleep 0.01; done', seen);
    const { report } = await inCaller(
      waitsForReader,
      { passThrough: true, timeout: 20_000 },
      `"$@" | { grep -q 200000; touch ${seen}; }`,
    );
    expect(report.success).toBe(true);
  });

  test('redact masks the result, command, message, lines, tee and pass-through', async () => {
    const [secret, tee] = ["it's\nsecret", scratchFile()];
    const leaky = sh('printf "a %s" "$1" | head -c 5; sleep 0.05; printf "%s b\\n" "$1" | tail -c +4; exit 1', secret);
    const { stdout, report } = await inCaller(leaky, { redact: [secret], passThrough: true, tee });
    expect([stdout, report.stdout, read(tee)]).toEqual(['a *** b\n', 'a *** b\n', 'a *** b\n']);
    expect(report.command).toMatch(/ sh '\*\*\*'$/);
    expect(JSON.stringify(report)).not.toContain('secret');
    const missing = await run('true', [], { cwd: '/no/hunter2', redact: 'hunter2' });
    expect(missing.failure.message).toContain('/no/***');
  });

  test('output of exactly maxBuffer fits, and one byte more fails', async () => {
    expect(await run('printf', ['12345'], { maxBuffer: 5 })).toMatchObject({ success: true, stdout: '12345' });
    const result = await run('printf', ['123456'], { maxBuffer: 5 });
    expect(result).toMatchObject({ stdout: '12345', failure: { kind: 'max-buffer' }, warnings: [] });
    expect(result.failure.message).toContain('more to stdout than maxBuffer (5 bytes)');
  });

  test("overflow: 'truncate' keeps both ends and counts the rest, and the tee gets it all", async () => {
    const tee = scratchFile();
    expect(await run('seq', ['100000'], { maxBuffer: 14, overflow: 'truncate', tee })).toMatchObject({
      success: true,
      stdout: '1\n2\n3\n4100000\n',
      warnings: [{ kind: 'truncated', stream: 'stdout', message: expect.stringContaining('588881 bytes') }],
    });
    expect(read(tee)).toHaveLength(588_895);
  });

  test.runIf(!sync)('`yes` ends with max-buffer by default, in bounded memory', async () => {
    const { report } = await inCaller(['yes', []], {}, undefined, { outputLength: true });
    expect(report).toMatchObject({ stdout: 256 * 1024 * 1024, failure: { kind: 'max-buffer' } });
    expect(report.peakMiB).toBeLessThan(3 * 256);
  });

  test.runIf(!sync && launcher === 'native')('output too long for a string is a failure that says so', async () => {
    const { code, report } = await inCaller(['yes', []], { maxBuffer: 4e9 }, undefined, { outputLength: true });
    expect([code, report.failure.kind]).toEqual([0, 'max-buffer']);
    expect(report.failure.message).toContain('longest JavaScript string');
    expect(report.stdout).toBeGreaterThan(constants.MAX_STRING_LENGTH - 8);
  });
});
