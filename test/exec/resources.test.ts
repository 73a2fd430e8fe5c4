import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { captureExec, captureExecCombined, capturePipeline } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import {
  forms,
  fromRoot,
  hasKoffi,
  launchers,
  play,
  read,
  scenario,
  scratch,
  scratchFile,
  sh,
} from '../support/index.js';

test.each(launchers)('%s: the event loop gets a turn during each command, however short', async (launcher) => {
  for (let call = 0; call < 20; call += 1) {
    let hasTurned = false;
    setImmediate(() => {
      hasTurned = true;
    });
    await captureExec('true', { launcher });
    expect(hasTurned).toBe(true);
  }
});

test.each([
  ['silent', ['sleep', ['20']]],
  ['endless', ['yes', []]],
])('a %s command does not hold the event loop, even while the clock stands still', async (_, call) => {
  const code = `process.uptime = () => 1;
    require(process.argv[1]).captureExec(...${JSON.stringify(call)}, { timeout: 50, maxBuffer: 9, overflow: 'truncate' })
      .then(({ failure }) => console.log(failure?.kind))`;
  expect((await play(['-e', code, fromRoot('dist/cjs/index.js')])).stdout).toBe('timeout\n');
});

describe.each(forms)('$name', ({ run }) => {
  test('passFds hands on descriptors under their numbers, and leaves them open', async () => {
    const [from, to] = [scratchFile('in'), scratchFile('')];
    const passFds = [fs.openSync(from, 'r'), fs.openSync(to, 'w')];
    const result = await run('bash', ['-c', `cat <&${passFds[0]} >&${passFds[1]}`], { passFds });
    const without = await run('bash', ['-c', `cat <&${passFds[0]}`]);
    for (const fd of passFds) fs.closeSync(fd);
    expect([result.success, read(to), without.success]).toEqual([true, 'in', false]);
    expect((await run('true', [], { passFds })).failure).toMatchObject({ kind: 'not-started', code: 'EBADF' });
    await expect(run('true', [], { passFds: [2] })).rejects.toThrow(/"passFds".*above 2/);
  });

  test('PWD names cwd, unless env sets it or extendEnv is false', async () => {
    const cwd = scratch();
    const pwd = async (options) => (await run('/usr/bin/printenv', ['PWD'], { cwd, ...options })).stdout;
    expect([await pwd({}), await pwd({ env: { PWD: '/x' } }), await pwd({ extendEnv: false })]).toEqual([
      `${cwd}\n`,
      '/x\n',
      '',
    ]);
    expect((await run('make', ['-sf-'], { cwd, input: 'all:;@echo $(PWD)' })).stdout).toBe(`${cwd}\n`);
  });

  test('a FileHandle is a tee, and stays open', async () => {
    const file = scratchFile();
    const tee = await fs.promises.open(file, 'w');
    await run('echo', ['one'], { tee });
    await run('echo', ['two'], { tee: { stdout: [tee] } });
    await tee.write('three');
    await tee.close();
    expect(read(file)).toBe('one\ntwo\nthree');
    await expect(run('true', [], { tee })).rejects.toThrow(TypeError);
  });

  test.each([
    ['for another CPU', (elf) => elf.fill(0x2b, 18, 19)],
    ['that is only an object file', (elf) => elf.fill(1, 16, 17)],
    ['for another system', () => Buffer.from('\xcf\xfa\xed\xfe\x07\0\0\x01\necho ran', 'latin1')],
  ])('a binary %s is not run as a script', async (_, alter) => {
    const program = scratchFile(alter(fs.readFileSync('/bin/true')), 0o755);
    for (const call of [[program], ['file', [], { env: { PATH: path.dirname(program) } }]]) {
      expect(await run(...call)).toMatchObject({
        pid: null,
        failure: { kind: 'not-started', code: 'ENOEXEC', message: expect.stringContaining('another system') },
      });
    }
  });

  test('a program that is open for writing is not-started', async () => {
    const program = scratchFile(fs.readFileSync('/bin/true'), 0o755);
    const fd = fs.openSync(program, 'a');
    const { failure } = await run(program).finally(() => fs.closeSync(fd));
    expect(failure).toMatchObject({ code: 'ETXTBSY', message: expect.stringContaining('open for writing') });
  });
});

describe.each(launchers)('%s', (launcher) => {
  test('options count however they are held', async () => {
    class Options {
      get redact() {
        return 'hunter2';
      }
      launcher = launcher;
      env = Object.create({ A: 'inherited' });
    }
    const inherited = Object.create({ redact: 'hunter2', timeout: 300, launcher });
    const timedOut = await captureExecCombined(...sh('echo hunter2; sleep 60'), inherited);
    expect([timedOut.failure.kind, JSON.stringify(timedOut).includes('hunter2')]).toEqual(['timeout', false]);
    expect((await captureExecCombined(...sh('echo hunter2 $A'), new Options())).stdout).toBe('*** inherited\n');
  });

  test('calls that overlap share a tee file: the first empties it, and nothing is lost', async () => {
    const tee = scratchFile('old '.repeat(1e5));
    const job = (letter) => captureExecCombined(...sh(`yes ${letter} | head -20000`), { tee, launcher });
    await Promise.all(['a', 'b', 'c'].map(job));
    expect([...'abco'].map((letter) => read(tee).split(letter).length - 1)).toEqual([20_000, 20_000, 20_000, 0]);
    await job('d');
    expect(read(tee)).toBe('d\n'.repeat(20_000));
  });

  test('so do calls on different threads', async () => {
    const tee = scratchFile('old');
    await play(scenario('caller.js', 'teesInWorker', { options: { tee, launcher } }));
    expect(read(tee)).toBe('main\nworker\n');
  });

  test('a stage that closes its stdout gives the next its end of file', async () => {
    const seen = scratchFile();
    const first = sh('echo a; exec >&-; until test -e "$1"; do sleep 0.01; done', seen).flat();
    const result = await capturePipeline([first, sh('cat; touch "$1"', seen).flat()], { launcher, timeout: 20_000 });
    expect(result).toMatchObject({ success: true, stdout: 'a\n' });
  });

  test.runIf(hasKoffi)('a stage that had closed its stdout has no excuse for SIGPIPE', async () => {
    const seen = scratchFile();
    const first = sh('exec >&-; until test -e "$1"; do sleep 0.01; done; kill -PIPE $$', seen).flat();
    expect((await capturePipeline([first, sh('cat; touch "$1"', seen).flat()], { launcher })).failure.kind).toBe(
      'signal',
    );
  });

  test('a FIFO as inputFile in a worker closes nobody else’s descriptor', async () => {
    const fifo = scratchFile();
    execFileSync('mkfifo', [fifo]);
    const ended = await play(scenario('caller.js', 'fifoInWorker', { fifo, options: { launcher } }));
    expect(ended).toMatchObject({ stderr: '', report: { stdout: 'through', open: 30 } });
  });

  test.runIf(hasKoffi)('at most 4 MiB of pipes are enlarged', async () => {
    const { report } = await play(scenario('caller.js', 'pipeSizes', { count: 12, options: { launcher } }));
    expect(report.reduce((sum, size) => sum + size)).toBe(4 * 1024 * 1024);
  });
});

test.runIf(hasKoffi).each([
  ['fail', 2.6e8],
  ['truncate', 4e8],
])("a live command's output is held once, under overflow: '%s'", async (overflow, bytes) => {
  const { report } = await play(scenario('caller.js', 'chatty', { bytes, options: { overflow } }));
  expect(report.grownBy).toBeLessThan(1.5 * 256 * 1024 * 1024);
});
