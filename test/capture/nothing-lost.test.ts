import { capture } from 'capture-exec';
import { describe, expect, test } from 'vitest';
import { ON_TERMINAL, play, scenario, scratchFile } from '../support/index.js';

describe.each(['stream', 'fd'])("level: '%s'", (level) => {
  const inProcess = (name, input = {}, shellLine?) =>
    play(scenario('capturer.js', name, { ...input, options: { level, ...input.options } }), shellLine);

  test('on an exit, what was only in memory reaches the real streams', async () => {
    expect(await inProcess('usage', { options: { redact: 'hunter2' } })).toMatchObject({
      code: 2,
      stdout: 'outer\n',
      stderr: 'usage ***\n',
    });
  });

  test("so does what the program's own handler prints about a crash", async () => {
    expect(await inProcess('handlesCrash')).toMatchObject({ code: 3, stdout: 'so far\n', stderr: 'handled boom\n' });
  });

  test.each([undefined, '"$@" | cat'])('an end stays inside the capture (%s)', async (shellLine) => {
    expect(await inProcess('pipes', {}, shellLine)).toMatchObject({ stdout: 'after\n', report: ['a', 'b', 'cbroken'] });
  });

  test.each([
    ['a terminal', false, ON_TERMINAL],
    ['a pipe that is full', true, '"$@" | { until test -e "$REPORT"; do sleep 0.01; done; tail -c 5; }'],
  ])('an earlier reference is caught, on %s', async (_, backlog, shellLine) => {
    expect(await inProcess('earlierReference', { backlog }, shellLine)).toMatchObject({
      stdout: 'after',
      report: { stdout: 'one two three' },
    });
  });

  test('consola is caught after wrapAll', async () => {
    expect(await inProcess('consola')).toMatchObject({
      stdout: '',
      report: { stdout: expect.stringMatching(/logged\n.*plain\n$/) },
    });
  });

  test('a write gives the bytes that it gives outside', async () => {
    const { stdout, report } = await inProcess('sameBytes', {}, '"$@" | od -An -v -tx1 | tr -d " \\n"');
    expect([report, report.slice(0, 14)]).toEqual([stdout, 'efbfbdefbfbd01']);
  });
});

test('an async capture waits for the writes of a default pino logger', async () => {
  expect(await play(scenario('capturer.js', 'pino'))).toMatchObject({ stdout: '', report: 2000 });
});

test('the loop still sleeps after a backlog has drained inside a capture', async () => {
  const marker = scratchFile();
  const slowly = `"$@" | { until test -e ${marker}; do sleep 0.01; done; wc -c; }`;
  const { stdout, report } = await play(scenario('capturer.js', 'slowReader', { marker }), slowly);
  expect([stdout.trim(), report.idleMs > 150]).toEqual(['200000', true]);
});

test('1,000 captures nest, and an overflow of the stack leaves nothing patched', () => {
  const { write } = process.stdout;
  const nest = (depth) =>
    depth === 0 ? console.log('deepest') : process.stdout.write(capture(() => nest(depth - 1)).stdout);
  expect(capture(() => nest(999)).stdout).toBe('deepest\n');
  const pass = (depth) => (depth === 0 ? console.log('up') : capture(() => pass(depth - 1), { passThrough: true }));
  expect(capture(() => pass(999)).stdout).toBe('up\n');
  for (const options of [{}, { passThrough: 'stderr', onLine() {} }]) {
    const endless = () => capture(endless, options);
    expect(endless).toThrow(RangeError);
    expect(process.stdout.write).toBe(write);
  }
});
