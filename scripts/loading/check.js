// npm run test:loading: installs the package outside the checkout, and loads it every way. Needs Linux and the registry.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { bun, deno, installTools, node } from '../tools.js';
import { attempt, devTool, expectWorks, install, NODE, newProject, outside, root, run, tarball } from './projects.js';

const [NATIVE, PORTABLE] = [{ native: true }, { native: false }];
const ENTRIES = ['by-import.mjs', 'by-require.cjs'];
const project = install('tarball', tarball);

const tool = (name, ...packages) => path.join(installTools(...packages), '.bin', name);
const tsx = () => tool('tsx', 'tsx@4');
const ncc = () => tool('ncc', '@vercel/ncc@0.45');

/** Builds into out/ in a copy of the project, then moves the output away and removes the copy. */
function bundleAndMove(build) {
  const folder = fs.mkdtempSync(path.join(outside, 'build-'));
  fs.cpSync(project, folder, { recursive: true });
  build(folder);
  fs.renameSync(path.join(folder, 'out'), `${folder}-moved`);
  fs.rmSync(folder, { recursive: true });
  return `${folder}-moved`;
}

const mainFileIn = (folder) => fs.readdirSync(folder).find((name) => /^index\.[cm]?js$/.test(name));

describe('the package', () => {
  test('publint is clean', () => run(root, devTool('publint'), 'run', '--strict', tarball));
  test('attw is clean', () => run(root, devTool('attw'), tarball));

  test('brings nothing that has an install script', () => {
    const { packages } = JSON.parse(fs.readFileSync(path.join(project, 'package-lock.json')));
    assert.ok(`node_modules/@koromix/koffi-linux-${process.arch}` in packages);
    assert.deepEqual(
      Object.keys(packages).filter((name) => packages[name].hasInstallScript),
      [],
    );
  });

  test('has the notices of what it took in', () => {
    const notices = fs.readFileSync(
      path.join(project, 'node_modules/capture-exec/dist/THIRD-PARTY-NOTICES.txt'),
      'utf8',
    );
    for (const name of ['execa', 'tree-kill', 'strip-ansi', 'ansi-regex'])
      assert.match(notices, new RegExp(`^${name} .*\n\n.*`, 'm'));
  });

  test('has the command line tool', () => {
    assert.equal(run(project, 'node_modules/.bin/capture-exec', '--', 'sed', '-n', '$=', 'package.json').stderr, '');
  });
});

describe('installers', () => {
  test('npm, from git', () => expectWorks(install('git', `git+${pathToFileURL(root)}`), NATIVE, NODE, ENTRIES[0]));
  test('npm --omit=optional', () =>
    expectWorks(install('omit', tarball, '--omit=optional'), PORTABLE, NODE, ENTRIES[0]));
  test('npm --ignore-scripts', () =>
    expectWorks(install('no-scripts', tarball, '--ignore-scripts'), NATIVE, NODE, ENTRIES[0]));
  test('beside an old ansi-regex', () =>
    expectWorks(install('old', tarball, 'ansi-regex@6.2.2'), NATIVE, NODE, ENTRIES[0]));

  test('pnpm', () => {
    const folder = newProject('pnpm');
    run(folder, tool('pnpm', 'pnpm@12'), 'add', tarball);
    for (const entry of ENTRIES) expectWorks(folder, NATIVE, NODE, entry);
  });

  test("Yarn 4 with Plug'n'Play", () => {
    const [folder, yarn] = [newProject('yarn'), tool('yarn', '@yarnpkg/cli-dist@4')];
    run(
      folder,
      yarn,
      'config',
      'set',
      'npmRegistryServer',
      run(folder, 'npm', 'config', 'get', 'registry').stdout.trim(),
    );
    run(folder, yarn, 'add', `capture-exec@file:${tarball}`);
    assert.ok(fs.existsSync(path.join(folder, '.pnp.cjs')));
    for (const entry of ENTRIES) expectWorks(folder, NATIVE, yarn, 'node', entry);
  });
});

for (const entry of ENTRIES) {
  describe(entry, () => {
    test('Node', () => expectWorks(project, NATIVE, NODE, entry));
    test('--no-addons', () => expectWorks(project, PORTABLE, NODE, '--no-addons', entry));
    test('--no-experimental-require-module', () =>
      expectWorks(project, NATIVE, NODE, '--no-experimental-require-module', entry));
    test('tsx', () => expectWorks(project, NATIVE, tsx(), entry));
    test('Bun', () => expectWorks(project, NATIVE, bun(), entry));
    test('Deno', () => expectWorks(project, PORTABLE, deno(), 'run', '-A', entry));

    test('Node 18 is told which Node is needed', () => {
      assert.match(
        attempt(project, node(18), entry).stderr,
        /Error: capture-exec needs Node 20\.19 .* this is Node v18/,
      );
    });

    for (const [format, extension] of Object.entries({ esm: 'mjs', cjs: 'cjs' })) {
      test(`esbuild to ${format}, in place and moved`, () => {
        const bundle = `out/index.${extension}`;
        const flags = [
          '--bundle',
          '--platform=node',
          `--format=${format}`,
          `--outfile=${bundle}`,
          '--log-level=warning',
        ];
        const moved = bundleAndMove((folder) => {
          assert.equal(run(folder, devTool('esbuild'), entry, ...flags).stderr, '');
          expectWorks(folder, NATIVE, NODE, bundle);
        });
        expectWorks(moved, PORTABLE, NODE, mainFileIn(moved));
      });
    }

    const bundlers = {
      ncc: (folder) => run(folder, ncc(), 'build', entry, '-o', 'out'),
      rollup(folder) {
        const modules = installTools('rollup@4', '@rollup/plugin-node-resolve@16', '@rollup/plugin-commonjs@28');
        const plugins = ['node-resolve', 'commonjs'].flatMap((name) => [
          '-p',
          `${modules}/@rollup/plugin-${name}/dist/cjs/index.js`,
        ]);
        run(folder, `${modules}/.bin/rollup`, entry, '-o', 'out/index.mjs', ...plugins);
      },
      webpack(folder) {
        const flags = ['--mode=production', '--target=node', '-o', 'out', '--output-filename=index.cjs'];
        run(folder, tool('webpack', 'webpack@5', 'webpack-cli@6'), `./${entry}`, ...flags);
      },
    };
    for (const [name, build] of Object.entries(bundlers)) {
      test(`${name}, moved`, () => {
        const moved = bundleAndMove(build);
        expectWorks(moved, PORTABLE, NODE, mainFileIn(moved));
      });
    }
  });
}

describe('test runners and their mocks', () => {
  test('Jest, with fs and child_process mocked', () => {
    assert.match(run(project, devTool('jest'), '--no-cache', 'jest.test').stderr, /1 passed/);
  });
  test('Jest with jsdom, which reports no open handle', () => {
    const folder = install('jest-jsdom', tarball, 'jest@30', 'jest-environment-jsdom@30');
    const { stderr } = run(folder, 'node_modules/.bin/jest', '--env=jsdom', '--detectOpenHandles', 'jest.test');
    assert.match(stderr, /1 passed/);
    assert.doesNotMatch(stderr, /open handle/);
  });
  test('Vitest 3 with jsdom', () => {
    const folder = install('jsdom', tarball, 'vitest@3', 'vite@6', 'jsdom@26');
    assert.match(
      run(folder, 'node_modules/.bin/vitest', 'run', '--environment=jsdom', 'vitest.test').stdout,
      /1 passed/,
    );
  });
  for (const major of [4, 5]) {
    test(`the matchers and their types under Vitest ${major}`, () => {
      const folder = install(`vitest-${major}`, tarball, `vitest@${major}`, '@types/node@24');
      const flags = ['--noEmit', '--strict', '--skipLibCheck', '--target', 'es2022', '--module', 'nodenext'];
      run(folder, devTool('tsc'), ...flags, 'matchers.test.mts');
      assert.match(run(folder, node(24), 'node_modules/vitest/vitest.mjs', 'run', 'matchers.test').stdout, /1 passed/);
    });
  }
  test("node:test's timers and spies", () => expectWorks(project, NATIVE, NODE, '--no-warnings', 'mocked.mjs'));
  test('bun test', () => assert.match(run(project, bun(), 'test', './bun.test.ts').stderr, /3 pass/));
});

describe('other runtimes', () => {
  test('Bun runs 300 calls', () => assert.equal(run(project, bun(), 'many.mjs').stdout, '300\n'));
  test('Deno runs 300 calls', () => assert.equal(run(project, deno(), 'run', '-A', 'many.mjs').stdout, '300\n'));

  for (const [name, runtime, ...flags] of [
    ['Node', () => NODE],
    ['Bun', bun],
    ['Deno', deno, 'run', '-A'],
  ]) {
    test(`${name} sends each byte once to a slow reader`, () => {
      const { stdout } = run(project, runtime(), ...flags, 'slow-readers.mjs', 'all', 'ways', ...flags);
      assert.equal(stdout, '10 ways, wrong: none\n');
    });
  }

  test("a program's exit from a timer is not the host's", () => {
    for (const runtime of [[bun()], [deno(), 'run', '-A']]) {
      assert.deepEqual(run(project, ...runtime, 'exits-from-timer.mjs'), { stdout: '4\n', stderr: '' });
    }
  });

  test("Deno's permissions hold", () => {
    const endings = (...flags) => JSON.parse(run(project, deno(), 'run', ...flags, 'permissions.mjs').stdout);
    const [ran, refused] = [Array(4).fill('hi\n'), Array(4).fill('not-started')];
    assert.deepEqual(endings('-A', '--deny-run'), refused);
    assert.deepEqual(endings('-A', '--deny-run=echo'), refused);
    assert.deepEqual(endings('--allow-run=echo', '--allow-env', '--allow-read', '--allow-write', '--allow-sys'), ran);
  });
});

describe('types', () => {
  for (const [resolution, module] of Object.entries({ nodenext: 'nodenext', bundler: 'preserve' })) {
    test(`TypeScript 5 under ${resolution}`, () => {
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
      run(
        project,
        devTool('tsc'),
        ...flags,
        ...types,
        'typed.mts',
        ...(resolution === 'nodenext' ? ['typed.cts'] : []),
      );
      for (const file of fs.readdirSync(path.join(project, resolution))) {
        assert.equal(run(project, NODE, path.join(resolution, file)).stdout, 'BATMAN\n');
      }
    });
  }

  test("TypeScript 7 with its defaults, and with Bun's runner", () => {
    const folder = install('typescript', tarball, 'typescript@7', '@types/node@24', '@types/bun@1');
    run(folder, 'node_modules/.bin/tsc', '--noEmit', 'typed.mts');
    run(folder, 'node_modules/.bin/tsc', '--noEmit', '--types', 'bun', '--skipLibCheck', 'bun.test.ts');
    const { stdout } = attempt(folder, 'node_modules/.bin/tsc', '--noEmit', 'typos.mts');
    assert.equal(stdout.match(/Did you mean to write 'timeout'/g)?.length, 5, stdout);
  });
});

describe('the sed and gcc example', () => {
  const EXAMPLE = 'node_modules/capture-exec/examples/sed-and-gcc.js';
  const expectShown = (...call) => {
    assert.match(run(...call).stdout, /Holy \$cat bat "robin"-signal!.*unused variable.*error: expected/s);
  };
  test('Node, on the native launcher', () =>
    expectShown(project, 'env', 'CAPTURE_EXEC_LAUNCHER=native', NODE, EXAMPLE));
  test('tsx', () => expectShown(project, tsx(), EXAMPLE));
  test('Bun', () => expectShown(project, bun(), EXAMPLE));
  test('Deno', () => expectShown(project, deno(), 'run', '-A', EXAMPLE));
  test('ncc, moved', () => {
    const moved = bundleAndMove((folder) => {
      fs.copyFileSync(path.join(folder, EXAMPLE), path.join(folder, 'example.mjs'));
      run(folder, ncc(), 'build', 'example.mjs', '-o', 'out');
    });
    fs.cpSync(path.join(root, 'examples/files'), path.join(moved, 'files'), { recursive: true });
    expectShown(moved, NODE, mainFileIn(moved));
  });
});
