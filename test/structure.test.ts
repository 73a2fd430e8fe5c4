import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../src/index.js';
import { fromRoot, read } from './support/index.js';

const FLOORS = { cli: 3, testing: 3, exec: 2, capture: 2, options: 1, output: 1, launch: 1, system: 0 };

test('imports only point down the floors', () => {
  const files = fs.readdirSync(fromRoot('src'), { recursive: true }).filter((file) => /[/\\].*\.ts$/.test(file));
  const imports = files.flatMap((file) =>
    Array.from(read(fromRoot(`src/${file}`)).matchAll(/from '\.\.\/([^/']+)/g), ([, to]) => ({ file, to })),
  );
  expect(imports.length).toBeGreaterThan(50);
  expect(imports.filter(({ file, to }) => !(FLOORS[to] < FLOORS[path.dirname(file)]))).toEqual([]);
});

test('the public surface is exactly this', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'ExecError assertExit capture captureExec captureExecCombined captureExecSync capturePipeline qxx qxy startExec uncaptured',
  );
});
