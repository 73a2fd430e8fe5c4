import { afterEach, describe, expect, test, vi } from 'vitest';
import { compile, forms, fromRoot, hasGcc, NODE, observe, sh } from '../support/index.js';

const realEnv = process.env;
afterEach(() => {
  process.env = realEnv;
  vi.unstubAllEnvs();
});

describe.each(forms)('$name', ({ run, launcher, sync }) => {
  const printed = async (prefix, options?) =>
    (await run('/usr/bin/env', [], options)).stdout.split('\n').filter((line) => line.startsWith(prefix));

  test('each call sees process.env as it is at that moment', async () => {
    for (const value of ['one', 'two', undefined, 'é', '']) {
      vi.stubEnv('CHANGING', value);
      expect(await printed('CHANGING')).toEqual(value === undefined ? [] : [`CHANGING=${value}`]);
    }
  });

  test('`env` replaces or removes exactly the variables that it names', async () => {
    for (const name of ['ÄB', 'ÄBC', 'ÄD']) vi.stubEnv(name, 'old');
    expect((await printed('Ä', { env: { ÄB: 'new', ÄD: undefined, ÄE: undefined } })).sort()).toEqual([
      'ÄB=new',
      'ÄBC=old',
    ]);
    expect(process.env.ÄB).toBe('old');
  });

  test('any number of variables get through', async () => {
    await printed('MANY');
    for (let count = 0; count < 1000; count += 1) vi.stubEnv(`MANY_${count}`, String(count));
    expect(await printed('MANY')).toHaveLength(1000);
  });

  test('values arrive whole, however long and in whatever script', async () => {
    for (const length of [0, 1000, 5400, 5500, 30_000]) {
      const env = { LONG_A: '語'.repeat(length), LONG_B: '🚀' };
      expect(await printed('LONG_', { env })).toEqual([`LONG_A=${env.LONG_A}`, 'LONG_B=🚀']);
    }
  });

  test.each([
    ['a copy', () => ({ ...realEnv, STAND_IN: 'yes' })],
    ['a frozen copy', () => Object.freeze({ ...realEnv, STAND_IN: 'yes' })],
  ])('a process.env that was replaced by %s counts, and is left as it was', async (_name, make) => {
    await printed('STAND_IN');
    process.env = make();
    expect(await printed('STAND_IN')).toEqual(['STAND_IN=yes']);
    expect(process.env).toEqual(make());
    process.env = realEnv;
    expect(await printed('STAND_IN')).toEqual([]);
    expect(await printed('CAPTURE_EXEC_PROBE')).toEqual([]);
  });

  test('values in it that are no strings are passed as text', async () => {
    process.env = { ...realEnv, ODD_NUMBER: 3000, ODD_LIST: ['x'.repeat(20_000)] };
    expect(await printed('ODD_')).toEqual(['ODD_NUMBER=3000', `ODD_LIST=${'x'.repeat(20_000)}`]);
  });

  test('a proxy over it counts too', async () => {
    vi.stubEnv('SHOWN', 'real');
    process.env = new Proxy(realEnv, { get: (target, name) => (name === 'SHOWN' ? 'proxy' : target[name]) });
    expect(await printed('SHOWN')).toEqual(['SHOWN=proxy']);
  });

  const caller = (options) => [
    '-e',
    `(async () => process.stdout.write((await require(process.argv[1]).${sync ? 'captureExecSync' : 'captureExec'}(
      '/usr/bin/env', ${JSON.stringify({ launcher, encoding: 'latin1', ...options })})).stdout))()`,
    fromRoot('dist/cjs/index.js'),
  ];

  test.runIf(hasGcc)('a variable that the caller was given twice is removed whole', async () => {
    const twice = compile(`#include <unistd.h>
      int main(int count, char **words) { char *env[] = {"TWICE=1", "TWICE=2", "ONCE=1", 0}; execve(words[1], words + 1, env); }`);
    const { stdout } = await observe(twice, [NODE, ...caller({ env: { TWICE: 'new' } })]).ended;
    expect(stdout.match(/^(?:TWICE|ONCE)=.*/gm).sort()).toEqual(['ONCE=1', 'TWICE=new']);
  });

  test.runIf(launcher === 'native')('a value that is not UTF-8 is passed on unchanged', async () => {
    const { stdout } = await observe(...sh(`RAW=$(printf 'caf\\351') exec "$@"`, NODE, ...caller({}))).ended;
    expect(stdout).toContain('RAW=café\n');
  });
});
