import fs from 'node:fs';
import { expect, test } from 'vitest';
import { hasMockFs, play, read, scenario, scratch } from '../support/index.js';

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
    failure: { message: expect.stringContaining('waiting at a prompt after its input ended') },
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
