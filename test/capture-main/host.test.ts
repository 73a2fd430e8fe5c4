import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasMockFs, PERMISSION_FLAG, play, read, scenario, scratch } from '../support/index.js';

const host = (name, input?) => play(scenario('host.js', name, input));

test.each(['execa', 'inquirer'])(
  "after a program has used %s, its exit and its throw are still not the host's",
  async (use) => {
    expect(await host('afterSignalExit', { use })).toMatchObject({ code: 0, stderr: '', report: [3, 1] });
  },
);

test.each(['inquirer', 'clack', 'readline'])('a prompt of %s can be answered in each call', async (name) => {
  const answered = { success: true, stdout: expect.stringContaining('got Ada'), warnings: [] };
  expect((await host('prompts', { name, input: 'Ada\r' })).report).toMatchObject([answered, answered]);
});

test.each([
  ['inquirer', '', 1],
  ['clack', '', 1],
  ['readline', '', 1],
  ['inquirer', 'Ada\r', 2],
  ['clack', 'Ada\r', 2],
  ['readline', 'Ada\n', 2],
])('a prompt of %s whose input %j has run out is exit code 13', async (name, input, count) => {
  const stuck = {
    exitCode: 13,
    failure: { message: expect.stringMatching(/waiting at a prompt after its input ended.*drainTimeout \(200 ms\)/) },
  };
  expect(await host('prompts', { name, input, count })).toMatchObject({
    code: 0,
    stdout: '',
    stderr: '',
    report: [stuck, stuck],
  });
});

test("a main that only calls Ink's render is captured each time", async () => {
  const drawn = { success: true, stdout: expect.stringContaining('drawn') };
  expect(await host('ink')).toMatchObject({ stdout: '', report: [drawn, drawn] });
});

test("json5 -o writes into the program's cwd, and not into the host's", async () => {
  const [cwd, hosts] = [scratch(), scratch()];
  fs.writeFileSync(`${cwd}/in.json5`, '{ a: 1 }');
  await play(scenario('host.js', 'json5', { cwd }), `cd ${hosts}; "$@"`);
  expect([read(`${cwd}/out.json`), fs.readdirSync(hosts)]).toEqual(['{"a":1}', []]);
});

test('a program that goes on by a chain of file requests cannot end the host', async () => {
  expect(await host('goesOnByRequests')).toMatchObject({ code: 5, stderr: '' });
});

test.each([false, true])("a program's listeners go with it (added after the call: %s)", async (isLate) => {
  expect(await host('listens', { isLate })).toMatchObject({ signal: 'SIGTERM', stdout: '\n'.repeat(12), stderr: '' });
});

test("signal-exit still serves the host, without the program's hooks", async () => {
  expect(await host('keepsSignalExit')).toMatchObject({ signal: 'SIGTERM', stdout: "the host's hook\n" });
});

test.each(['socket', 'child', 'worker'].flatMap((kind) => ['exit', 'drainTimeout', 'later'].map((end) => [kind, end])))(
  "a program's hold on a %s ends with it (%s), so the test's error is the test's",
  async (kind, ending) => {
    expect(await host('throwsAfterHold', { kind, ending })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("the test's assertion"),
    });
  },
);

test("so is an error after an await on a program's own connection", async () => {
  expect(await host('awaitsOnProgramsConnection')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("the test's assertion"),
  });
});

describe.each(['file', 'dns', 'lookup', 'dns/promises'])('a %s request that Node refused', (kind) => {
  const flags = [PERMISSION_FLAG, '--allow-fs-read=*', '--allow-fs-write=*', '--no-warnings'];
  if (process.allowedNodeEnvironmentFlags.has('--allow-net')) flags.push('--allow-net');
  const refused = async (isAtPrompt) =>
    (await play(scenario('host.js', 'refusedRequest', { kind, isAtPrompt }, flags))).report;

  test('leaves the output and the exit code right', async () => {
    expect(await refused(false)).toMatchObject({ stdout: 'refused\nafter all\n', exitCode: 3 });
  });

  test('does not keep a program at a prompt for ever', async () => {
    expect(await refused(true)).toMatchObject({ exitCode: 13 });
  });
});

test.each([
  [0, { stdout: '', warnings: [{ kind: 'work-left-running', message: expect.stringContaining('a dns request') }] }],
  [10_000, { stdout: 'ETIMEOUT\n', warnings: [] }],
])('a silent DNS request gets a second, and then drainTimeout: %d', async (drainTimeout, expected) => {
  expect((await host('asksSilentServer', { drainTimeout })).report).toMatchObject(expected);
});

test('a listener that a module added as it was loaded serves the next call and the host', async () => {
  expect(await host('sharesModule')).toMatchObject({
    stdout: 'the module saw 0\n',
    report: ['the module saw 4\n', 'the module saw 4\n'],
  });
});

test('the timers and servers of a program that has exited do not keep the host alive', async () => {
  expect(await host('exitsWithWork')).toMatchObject({ code: 0, stderr: '' });
});

test('the work that guarding adds to a callback does not grow with the calls that left a timer', async () => {
  const [afterFew, afterMany] = (await host('leavesTimers')).report;
  expect(afterFew).toBeGreaterThan(0);
  expect(afterMany).toBeLessThanOrEqual(2 * afterFew);
});

test.runIf(hasMockFs)('a read under mock-fs is over once it has called back', async () => {
  expect((await host('readsUnderMockFs')).report).toMatchObject({ stdout: 'mocked\n', warnings: [], isHooked: false });
});

test("a worker that the host made is a program's work while it holds it", async () => {
  const answered = { stdout: 'answer\n', exitCode: 3, warnings: [] };
  expect(await host('sharesWorker')).toMatchObject({ code: 0, stdout: '', report: [answered, answered] });
});

test("a connection that the host made and uses again is not the program's", async () => {
  const answered = { stdout: 'answer\n', exitCode: 3, warnings: [] };
  expect(await host('sharesConnection')).toMatchObject({ code: 0, report: ['answer', answered, 'answer', answered] });
});
