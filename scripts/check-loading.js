// npm run test:loading: installs the package outside the checkout, as users do, and loads it every way. Needs the registry.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { after, describe, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const tool = (name) => path.join(root, 'node_modules/.bin', name);
const outside = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-loading-'));
after(() => fs.rmSync(outside, { recursive: true }));

// Without npm's variables, which would point an install back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cafile|userconfig)$)/.test(name)),
);

function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${error ?? ''}${stdout}${stderr}`);
  return { stdout, stderr };
}

function install(name, source, ...flags) {
  const project = path.join(outside, name);
  fs.cpSync(path.join(root, 'test-scripts/consumer'), project, { recursive: true });
  fs.writeFileSync(path.join(project, 'package.json'), '{ "private": true }');
  run(project, 'npm', 'install', '--prefer-offline', ...flags, source);
  return project;
}

function expectWorks(cwd, { native }, ...args) {
  assert.deepEqual(run(cwd, process.execPath, ...args), { stdout: `works, native: ${native}\n`, stderr: '' });
}

run(root, 'npm', 'pack', '--pack-destination', outside);
const tarball = path.join(outside, fs.readdirSync(outside)[0]);

test('publint is clean', () => run(root, tool('publint'), 'run', '--strict', tarball));
test('attw is clean', () => run(root, tool('attw'), tarball));

for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(root)}` })) {
  describe(`installed from ${name}`, () => {
    const project = install(name, source);

    for (const entry of ['by-import.mjs', 'by-require.cjs']) {
      test(entry, () => expectWorks(project, { native: true }, entry));

      for (const [format, extension] of Object.entries({ esm: 'mjs', cjs: 'cjs' })) {
        test(`${entry}, bundled to ${format}, in place and far from any node_modules`, () => {
          const bundle = `bundle.${extension}`;
          const { stderr } = run(
            project,
            tool('esbuild'),
            entry,
            '--bundle',
            '--platform=node',
            `--format=${format}`,
            `--outfile=${bundle}`,
            '--log-level=warning',
          );
          assert.equal(stderr, '');
          expectWorks(project, { native: true }, bundle);
          fs.renameSync(path.join(project, bundle), path.join(outside, bundle));
          expectWorks(outside, { native: false }, bundle);
        });
      }
    }

    test('under default Jest', () => assert.match(run(project, tool('jest'), '--no-cache').stderr, /1 passed/));

    test('the command line tool', () => {
      assert.equal(run(project, 'node_modules/.bin/capture-exec', '--', 'sed', '-n', '$=', 'package.json').stderr, '');
    });

    for (const [resolution, module] of Object.entries({ nodenext: 'nodenext', bundler: 'preserve' })) {
      test(`from TypeScript under ${resolution}`, () => {
        const types = ['--types', 'node', '--typeRoots', path.join(root, 'node_modules/@types')];
        const flags = [
          '--strict',
          '--target',
          'es2022',
          '--module',
          module,
          '--moduleResolution',
          resolution,
          '--outDir',
          resolution,
        ];
        fs.copyFileSync(path.join(project, 'typed.mts'), path.join(project, 'typed.cts'));
        run(project, tool('tsc'), ...flags, ...types, 'typed.mts', ...(resolution === 'nodenext' ? ['typed.cts'] : []));
        for (const file of fs.readdirSync(path.join(project, resolution))) {
          assert.equal(run(project, process.execPath, path.join(resolution, file)).stdout, 'BATMAN\n');
        }
      });
    }
  });
}

test('with --omit=optional', () =>
  expectWorks(install('omit', tarball, '--omit=optional'), { native: false }, 'by-import.mjs'));

test('with --ignore-scripts, and then with node --no-addons', () => {
  const project = install('no-scripts', tarball, '--ignore-scripts');
  expectWorks(project, { native: true }, 'by-import.mjs');
  expectWorks(project, { native: false }, '--no-addons', 'by-require.cjs');
});
