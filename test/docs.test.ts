import fs from 'node:fs';
import path from 'node:path';
import * as library from 'capture-exec';
import { expect, test } from 'vitest';
import { HELP } from '../src/cli/flags.js';
import { CAPTURE_RULES, EXEC_RULES, MAIN_RULES, TERMINAL_RULES } from '../src/options/rules.js';
import { fromRoot, play, read, scratch } from './support/index.js';

const pages = ['README.md', ...fs.readdirSync(fromRoot('docs')).map((name) => `docs/${name}`)];
const textOf = (page) => read(fromRoot(page));

test('every example in the manual compiles against the published types', async () => {
  const folder = scratch();
  const files = pages.flatMap((page) =>
    Array.from(textOf(page).matchAll(/^```ts\n(.*?)^```/gms), ([, code], index) => {
      const file = path.join(folder, `${path.basename(page, '.md')}-${index}.mts`);
      fs.writeFileSync(file, code);
      return file;
    }),
  );
  fs.copyFileSync(fromRoot('examples/harness/app.js'), path.join(folder, 'app.js'));
  const paths = {
    'capture-exec': [fromRoot('dist/esm/index.d.ts')],
    'capture-exec/matchers': [fromRoot('dist/esm/testing/matchers.d.ts')],
    commander: [fromRoot('node_modules/commander/typings/index.d.ts')],
    vitest: [fromRoot('node_modules/vitest/dist/index.d.ts')],
  };
  const typeRoots = [fromRoot('node_modules/@types')];
  const compilerOptions = {
    strict: true,
    noEmit: true,
    allowJs: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
    typeRoots,
    paths,
  };
  const all = [...files, fromRoot('examples/harness/app.test.ts')];
  fs.writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: all }));
  expect(files.length).toBeGreaterThan(8);
  expect(
    await play([fromRoot('node_modules/typescript/bin/tsc'), '-p', folder], undefined, { TMPDIR: folder }),
  ).toMatchObject({
    stdout: '',
    code: 0,
  });
});

test('the API page has every export, option, failure and warning', () => {
  const kinds = ['src/result/types.ts', 'src/base/vocabulary.ts'].flatMap((file) =>
    /(?:type FailureKind =|kind:)([^;]*);/.exec(textOf(file))[1].match(/[a-z-]+/g),
  );
  expect(kinds).toHaveLength(13);
  const names = [
    ...Object.keys({ ...library, ...EXEC_RULES, ...CAPTURE_RULES, ...MAIN_RULES, ...TERMINAL_RULES }),
    ...kinds,
  ];
  expect(names.filter((name) => !textOf('docs/api.md').includes(`\`${name}`))).toEqual([]);
});

test('the API page names every exported type', () => {
  const lists = textOf('src/index.ts').match(/(?<=export type \{)[^}]*/g);
  const names = lists.join().match(/\w+/g);
  expect(names.length).toBeGreaterThan(30);
  expect(names.filter((name) => !textOf('docs/api.md').includes(`\`${name}\``))).toEqual([]);
});

test('the CLI page has every flag', () => {
  expect(HELP.match(/--[a-z-]+/g).filter((flag) => !textOf('docs/cli.md').includes(flag))).toEqual([]);
});

test('every link leads to a heading of a file that is published', () => {
  const published = ['README.md', 'LICENSE', ...JSON.parse(textOf('package.json')).files];
  const slugsOf = (page) =>
    Array.from(textOf(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).flatMap(([link, file, heading]) => {
      const target = file ? path.join(path.dirname(page), file) : page;
      const isPublished = published.includes(target.split(path.sep)[0]);
      return isPublished && fs.existsSync(fromRoot(target)) && (!heading || slugsOf(target).includes(heading))
        ? []
        : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
