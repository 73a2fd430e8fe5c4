import fs from 'node:fs';
import path from 'node:path';
import * as library from 'capture-exec';
import { expect, test } from 'vitest';
import { fromRoot, read } from './support/index.js';

const FLOORS = [
  'base',
  'bundled threads',
  'host',
  'loop',
  'channels stop',
  'output',
  'options',
  'result',
  'exec',
  'running capture',
  'interactive capture-main',
  'defaults',
  'cli testing',
];
const floorOf = (file) => FLOORS.findIndex((folders) => folders.split(' ').includes(file.split('/')[0]));

const files = fs
  .readdirSync(fromRoot('src'), { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => /\/.*\.ts$/.test(file));
const textOf = (file) => read(fromRoot(`src/${file}`));
const imports = files.flatMap((file) =>
  Array.from(textOf(file).matchAll(/from '(\.[^']+)'/g), ([, to]) => ({ file, to: path.posix.join(file, '..', to) })),
);

test('imports only point down the floors', () => {
  const across = imports.filter(({ file, to }) => file.split('/')[0] !== to.split('/')[0]);
  expect(across.length).toBeGreaterThan(50);
  expect(across.filter(({ file, to }) => !(floorOf(to) >= 0 && floorOf(to) < floorOf(file)))).toEqual([]);
});

test('no files import each other in a circle', () => {
  const importsOf = (file) => imports.filter((each) => each.file === file).map(({ to }) => to.replace(/js$/, 'ts'));
  // What is left after taking away, again and again, the files that import none of the rest.
  const circleIn = (rest, importsOf) => {
    const tangled = rest.filter((file) => importsOf(file).some((to) => rest.includes(to)));
    return tangled.length === rest.length ? rest : circleIn(tangled, importsOf);
  };
  expect(circleIn(['a', 'b', 'c'], (file) => ({ a: ['b'], b: ['a', 'c'], c: [] })[file])).toEqual(['a', 'b']);
  expect(circleIn(files, importsOf)).toEqual([]);
});

test('only the host asks which system this is, or knows of libc', () => {
  const asks = (file) =>
    /process\.(platform|arch)|os\.(platform|type)\b|\b(libc|koffi)\.\w|Libc\b|\bKoffi\b/.test(textOf(file));
  expect(files.filter(asks)).toContain('host/index.ts');
  expect(files.filter((file) => asks(file) && !file.startsWith('host/'))).toEqual([]);
  expect(imports.filter(({ file, to }) => /^host\/\w+\//.test(to) && !file.startsWith('host/'))).toEqual([]);
});

test("Node's modules come from base/node.ts, and are not imported", () => {
  expect(files.filter((file) => /^import (?!type ).* from 'node:/m.test(textOf(file)))).toEqual([]);
});

test('no folder has more than 15 files', () => {
  const folders = files.map(path.dirname);
  expect(folders.filter((folder) => folders.filter((each) => each === folder).length > 15)).toEqual([]);
});

test('the public surface is exactly this', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'ExecError assertExit capture captureExec captureExecCombined captureExecSync captureMain capturePipeline qxx qxy startExec startTerminal streamLines uncaptured withDefaults wrapCommand',
  );
});
