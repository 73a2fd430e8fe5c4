import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { fromRoot, play, read, scratch } from './support/index.js';

const BUNDLES = [
  'dist/esm/index.js',
  'dist/esm/commands.js',
  'dist/cjs/index.js',
  'dist/esm/testing/matchers.js',
  'dist/cli.js',
];

test.each(BUNDLES)('%s is not minified, and its source map leads to text that ships', (bundle) => {
  const lines = read(fromRoot(bundle)).split('\n');
  expect(lines.filter((line) => line.length > 300).length).toBeLessThan(lines.length / 200);
  const { sources } = JSON.parse(read(fromRoot(`${bundle}.map`)));
  const onDisk = sources.map((source) => path.join(bundle, '..', source));
  expect(onDisk.length).toBeGreaterThan(4);
  expect(onDisk.filter((file) => !file.startsWith('src') || !fs.existsSync(fromRoot(file)))).toEqual([]);
});

test('a misspelt option shows a line of the source under --enable-source-maps, and never a long one', async () => {
  const code = "require(process.argv[1]).captureExecSync('true', { timout: 1 })";
  for (const flags of [[], ['--enable-source-maps']]) {
    const { stderr } = await play([...flags, '-e', code, fromRoot('dist/cjs/index.js')]);
    expect(stderr).toMatch(/Did you mean "timeout"\?\n {4}at \[eval\]/);
    expect(stderr.split('\n').filter((line) => line.length > 160)).toEqual([]);
    expect(/src\/.*\.ts:\d+/.test(stderr)).toBe(flags.length > 0);
  }
});

test('the page for auditors names each bundled package with its version', () => {
  const notices = read(fromRoot('dist/THIRD-PARTY-NOTICES.txt'));
  const bundled = Array.from(notices.matchAll(/^([@a-z]\S+ \d\S+) \(/gm), ([, name]) => name);
  const page = read(fromRoot('docs/platforms.md')).replace(/\s+/g, ' ');
  expect(bundled.length).toBeGreaterThan(10);
  expect(bundled.filter((name) => !page.includes(name))).toEqual([]);
});

test('the package has at most 3.2 MB', () => {
  const { files } = JSON.parse(read(fromRoot('package.json')));
  const sizes = execFileSync(
    'find',
    [...files, 'README.md', 'LICENSE', 'package.json', '-type', 'f', '-printf', '%s\n'],
    {
      cwd: fromRoot(''),
    },
  );
  const total = String(sizes)
    .split('\n')
    .reduce((sum, size) => sum + Number(size), 0);
  expect(total).toBeGreaterThan(2e6);
  expect(total).toBeLessThanOrEqual(3.2e6);
});

test.each([
  ['dist/cli.js', /^(?!src\/cli\/)/],
  ['dist/esm/testing/matchers.js', /^src\/host\/(?!conventions)/],
  ['dist/cjs/testing/matchers.js', /^src\/host\/(?!conventions)/],
])('%s is no further copy of the library', (bundle, unwanted) => {
  const { sources } = JSON.parse(read(fromRoot(`${bundle}.map`)));
  expect(sources.map((source) => path.join(bundle, '..', source)).filter((file) => unwanted.test(file))).toEqual([]);
});

test.each([[[]], [['--preserve-symlinks-main']], [['--preserve-symlinks-main', '--preserve-symlinks']]])(
  'the command line runs through its link in node_modules/.bin, with %j',
  async (flags) => {
    const link = path.join(scratch(), 'node_modules/.bin/capture-exec');
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(fromRoot(JSON.parse(read(fromRoot('package.json'))).bin['capture-exec']), link);
    expect(await play([...flags, link, '--', 'sh', '-c', 'echo hi; exit 3'])).toMatchObject({
      code: 3,
      stdout: 'hi\n',
    });
  },
);
