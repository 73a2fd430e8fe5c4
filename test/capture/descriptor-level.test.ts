import { setTimeout as delay } from 'node:timers/promises';
import { capture } from 'capture-exec';
import { expect, test } from 'vitest';
import {
  endAfterTest,
  NODE,
  ON_TERMINAL,
  observe,
  pidsIn,
  play,
  read,
  scenario,
  scratchFile,
} from '../support/index.js';

const inProcess = (name, input?, shellLine?, flags?) => play(scenario('capturer.js', name, input, flags), shellLine);
const IN_ORDER = 'console\ndescriptor\nchild\nC\nstream\nC again\n';

test.each([
  ['a socket', undefined, 'after\n'],
  ['a pipe', '"$@" | cat', 'after\n'],
  ['a terminal', ON_TERMINAL, 'after\r\n'],
  ['a file', '"$@" >"$REPORT.out"; cat "$REPORT.out"', 'after\n'],
  ['closed', '"$@" >&-', ''],
])('JavaScript, a child and C come back in order when stdout is %s', async (_, shellLine, stdout) => {
  expect(await inProcess('sources', {}, shellLine)).toMatchObject({
    stdout,
    report: { stdout: IN_ORDER, warnings: [] },
  });
});

test('the same when the caller has closed its stdout itself', async () => {
  expect(await inProcess('sources', { closeFirst: true })).toMatchObject({
    code: 0,
    stdout: '',
    report: { stdout: IN_ORDER },
  });
});

test("C's buffer keeps its place in the order, and what it held before is not taken", async () => {
  expect(await inProcess('sources', { bufferC: true })).toMatchObject({
    stdout: 'buffered before\nafter\n',
    report: { stdout: IN_ORDER },
  });
});

test('what Node had corked before is not taken', async () => {
  expect(await inProcess('corked')).toMatchObject({ stdout: 'corked before\n', report: { stdout: 'inside\n' } });
});

test('what Node was still writing to a full pipe is not taken', async () => {
  const marker = scratchFile();
  const { stdout, report } = await inProcess(
    'backlog',
    { marker },
    `"$@" | { until test -e ${marker}; do sleep 0.01; done; cat; }`,
  );
  expect([stdout.length, stdout.slice(-14), report.stdout.slice(0, 50)]).toEqual([
    1e6 + 13,
    'xqueued\nafter\n',
    'first\nchild\nlast\n',
  ]);
});

test("a synchronous function's child can print 50 MB, and it stays in order", async () => {
  expect((await inProcess('large', { options: { level: 'fd' }, bytes: 5e7 })).report).toMatchObject({
    length: 5e7,
    warnings: [],
  });
  expect((await inProcess('ordered')).report).toBe(true);
});

test("a child's >/dev/stdout erases nothing, and merge keeps its order", async () => {
  const line = 'echo a; echo b >&2; echo c >/dev/stdout; echo d >/dev/stderr';
  expect((await inProcess('shell', { line })).report).toMatchObject({ stdout: 'a\nc\n', stderr: 'b\nd\n' });
  expect((await inProcess('shell', { line, options: { merge: true } })).report.stdout).toBe('a\nb\nc\nd\n');
  expect((await inProcess('shell', { line, options: { merge: true, stdout: 'inherit' } }, '"$@" | cat')).stdout).toBe(
    'a\nb\nc\nd\n',
  );
});

test('takes a command that inherits', async () => {
  expect((await inProcess('inheritingCommand')).report.stdout).toBe('inherited\n');
});

test('a background child that keeps the descriptor is a warning and not a hang', async () => {
  const { report } = await inProcess('shell', { line: 'sleep 60 & echo "pid $!"' });
  endAfterTest(pidsIn(report.stdout));
  expect(report.warnings.map(({ kind }) => kind)).toEqual(['output-left-open', 'output-left-open']);
});

test('tee and pass-through are live, and written once, while the function is blocked on a child', async () => {
  const [tee, seen] = [scratchFile(), scratchFile()];
  const line = 'echo first; until grep -q first "$1" && test -e "$2"; do sleep 0.01; done; echo second';
  const caller = observe(
    NODE,
    scenario('capturer.js', 'shell', { line, args: [tee, seen], options: { tee, passThrough: true } }),
  );
  await caller.printed('first');
  await observe('touch', [seen]).ended;
  expect([(await caller.ended).stdout, read(tee)]).toEqual(['first\nsecond\n', 'first\nsecond\n']);
});

test("a child's output is redacted, and a tee that fails under it is reported", async () => {
  const tee = scratchFile();
  const { stdout } = await inProcess('shell', {
    line: 'echo hunter2; sleep 0.1',
    options: { tee, passThrough: true, redact: 'hunter2' },
  });
  expect([stdout, read(tee)]).toEqual(['***\n', '***\n']);
  const full = await inProcess('shell', {
    line: 'echo a; sleep 0.1',
    options: { tee: '/dev/full', stdout: 'discard' },
  });
  expect(full.stderr).toContain('cannot write to the tee file /dev/full');
});

test('an inner capture may outlive the outer one', async () => {
  expect(await inProcess('outlivesOuter')).toMatchObject({
    stdout: 'after\n',
    report: { outer: { stdout: 'outer\n' }, inner: { stdout: 'inner\n' } },
  });
});

test('an overlapping capture is refused before its function runs, and harms nothing', async () => {
  const first = capture(() => delay(10).then(() => console.log('first')), { level: 'fd' });
  expect(() => capture(expect.unreachable, { level: 'fd' })).toThrow(/may nest but not overlap/);
  await expect(capture(async () => expect.unreachable(), { level: 'fd' })).rejects.toMatchObject({
    code: 'ERR_CAPTURE_OVERLAP',
  });
  expect((await first).stdout).toBe('first\n');
});

test.each([
  ['without koffi', 'refused', {}, ['--no-addons'], /optional dependency koffi/],
  ['on another platform', 'refused', { platform: 'darwin' }, [], /needs Linux.*darwin/],
  ['in a worker', 'refusedInWorker', {}, [], /worker thread/],
])('is refused %s, before the function runs', async (_, name, input, flags, message) => {
  const { report } = await inProcess(name, input, undefined, flags);
  expect(report).toEqual({ ran: false, code: 'ERR_NOT_SUPPORTED', message: expect.stringMatching(message) });
});
