import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { forms, launchers, play, read, scenario, scratch, sh } from '../support/index.js';

const TOOL = (name) =>
  `mkdir -p node_modules/.bin; printf '#!/bin/sh\\necho ${name}' >node_modules/.bin/tool; chmod +x node_modules/.bin/tool`;
const FILL = (name) => `mkdir sub; echo ${name} >name; echo ${name} sub >sub/name; ${TOOL(name)}`;
const DEPLOY = `mv ../app ../old; mkdir ../app; cd -P ../app; ${FILL('new')}; echo precious >log`;
const REMOVE = 'rm -r ../app';

/** `app/link` leads to `far/deep`, so `link/..` is `far` to the system and `app` by its text. */
function site() {
  const root = scratch();
  const line = `echo root >name; mkdir -p app far/deep; (cd app; ${FILL('app')}; ln -s ../far/deep link); cd far; ${FILL('far')}`;
  execFileSync('sh', ['-c', line], { cwd: root });
  return root;
}

async function after(move, form, call, options) {
  const root = site();
  const ended = await play(scenario('caller.js', 'afterMove', { folder: `${root}/app`, move, form, call, options }));
  expect(ended.stderr).toBe('');
  return { root, ...ended.report };
}

const SHOW = sh('cat name; cat; printenv PWD');
const CALLS = launchers.flatMap((launcher) => ['async', 'sync', 'stage'].map((form) => ({ launcher, form })));

describe.each(CALLS)('$launcher $form', ({ launcher, form }) => {
  test('after the folder is renamed, and another takes its name, paths stay in the first', async () => {
    const { root, stdout } = await after(DEPLOY, form, SHOW, { launcher, cwd: 'sub', inputFile: 'name', tee: 'log' });
    expect(stdout).toBe(`app sub\napp\n${root}/old/sub\n`);
    expect([read(`${root}/old/log`), read(`${root}/app/log`)]).toEqual([stdout, 'precious\n']);
  });

  test('so does preferLocal', async () => {
    expect((await after(DEPLOY, form, ['tool', []], { launcher, preferLocal: true })).stdout).toBe('app\n');
  });

  test('.. after a link leads to where the system goes', async () => {
    const options = { launcher, cwd: 'link/..', inputFile: 'link/../name', tee: 'link/../log' };
    const { root, stdout } = await after(':', form, SHOW, options);
    expect([stdout, read(`${root}/far/log`)]).toEqual([`far\nfar\n${root}/far\n`, stdout]);
  });

  // That form needs a helper thread.
  const mayLackFolder = test.skipIf(launcher === 'execa' && form === 'sync');

  mayLackFolder('in a removed folder, what spawn and fs can do works', async () => {
    const options = { launcher, cwd: '..', inputFile: '../name', tee: '../log', preferLocal: true };
    const { root, stdout } = await after(REMOVE, form, SHOW, options);
    expect([stdout, read(`${root}/log`)]).toEqual([`root\nroot\n${root}\n`, stdout]);
    expect((await after(REMOVE, form, ['echo', ['a']], { launcher, preferLocal: true })).stdout).toBe('a\n');
  });

  mayLackFolder.each([
    ['cwd', /directory \(cwd\) .*sub does not exist/],
    ['tee', /cannot open the tee file sub \(ENOENT/],
    ['inputFile', /cannot open the inputFile sub \(ENOENT/],
  ])('in a removed folder, a %s inside it is not-started', async (option, message) => {
    expect((await after(REMOVE, form, SHOW, { launcher, [option]: 'sub' })).failure).toEqual({
      kind: 'not-started',
      code: 'ENOENT',
      message: expect.stringMatching(message),
    });
  });
});

test('in a removed folder, where Node can start no thread, a blocking call on execa says so', async () => {
  expect((await after(REMOVE, 'sync', ['true', []], { launcher: 'execa' })).failure).toMatchObject({
    kind: 'not-started',
    message: expect.stringContaining('the current folder has been removed'),
  });
});

test('captureMain enters and leaves the renamed folder, and does not leave a removed one', async () => {
  expect(await after(DEPLOY, 'main', SHOW, { cwd: 'sub' })).toMatchObject({ stdout: 'app sub\n', after: 'app\n' });
  expect(await after(DEPLOY, 'main', SHOW, {})).toMatchObject({ stdout: 'app\n', after: 'app\n' });
  expect((await after(REMOVE, 'main', SHOW, {})).stderr).toContain("open 'name'");
  expect(await after(REMOVE, 'main', SHOW, { cwd: '..' })).toMatchObject({
    failure: { kind: 'not-started' },
    after: '',
  });
});

test('a folder whose name is not text is still ours', async () => {
  const move = `mv ../app "../$(printf 'caf\\351')"`;
  expect((await after(move, 'async', sh('cat name -'), { cwd: 'sub', inputFile: 'name' })).stdout).toBe(
    'app sub\napp\n',
  );
});

describe.each(forms)('$name', ({ run }) => {
  test.each(['missing/..', 'name/..', 'name/', 'name/.', 'link/../sub', 'link/', 'sub//./'])(
    'the cwd %s is what it is to spawnSync',
    async (ending) => {
      const cwd = `${site()}/app/${ending}`;
      const { stdout, error } = spawnSync('pwd', ['-P'], { cwd, encoding: 'utf8' });
      const result = await run('pwd', ['-P'], { cwd });
      expect([result.stdout, result.failure?.kind]).toEqual(error ? ['', 'not-started'] : [stdout, undefined]);
    },
  );

  test.each(['log/', 'missing/../log', 'name/'])('the tee %s is refused, as by fs', async (ending) => {
    const app = `${site()}/app`;
    expect(() => fs.writeFileSync(`${app}/${ending}`, '')).toThrow();
    expect((await run('echo', [], { tee: `${app}/${ending}` })).failure.kind).toBe('not-started');
    expect([fs.existsSync(`${app}/log`), read(`${app}/name`)]).toEqual([false, 'app\n']);
  });

  test("preferLocal looks above a link's target too, after the folders above the link", async () => {
    const root = site();
    const tool = async () => (await run('tool', [], { cwd: `${root}/app/link`, preferLocal: true })).stdout;
    expect(await tool()).toBe('app\n');
    fs.rmSync(`${root}/app/node_modules`, { recursive: true });
    expect(await tool()).toBe('far\n');
  });

  test('a colon in cwd puts no other folder on PATH', async () => {
    const cwd = path.join(scratch(), 'a:b');
    fs.mkdirSync(cwd);
    const { stdout } = await run('/usr/bin/printenv', ['PATH'], { cwd, preferLocal: true, env: { PATH: '/bin' } });
    expect(stdout.split(':')[0]).toBe(path.join(cwd, '../node_modules/.bin'));
  });
});
