// Runs the guides' own code, in a folder that has the files which it speaks of.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { fromRoot, hasGcc, NODE, observe, read, scratch } from './support/index.js';

function project() {
  const folder = scratch();
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(fromRoot(''), path.join(folder, 'node_modules/capture-exec'));
  for (const name of ['cli.js', 'fakes']) fs.symlinkSync(fromRoot(`examples/harness/${name}`), path.join(folder, name));
  return folder;
}

function follow(page, heading, { cwd = project(), env = {} } = {}) {
  const [, section] = read(fromRoot(`docs/${page}`)).split(`\n## ${heading}\n`);
  const [, source] = /^```ts\n(.*?)^```/ms.exec(section);
  fs.writeFileSync(path.join(cwd, 'recipe.mjs'), ts.transpile(source, { target: 'es2022', module: 'es2022' }));
  return observe(NODE, ['recipe.mjs'], { cwd, env: { ...process.env, TMPDIR: cwd, ...env } }).ended;
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}

test.each(['Take a stable snapshot', 'Keep a unit test from the real command'])('%s', async (heading) => {
  expect(await follow('testing.md', heading)).toMatchObject({ code: 0, stderr: '' });
});

test('Start a server', async () => {
  const ended = await follow('testing.md', 'Start a server', { env: { PORT: await freePort() } });
  expect(ended).toMatchObject({ code: 0, stderr: '' });
});

test('Start a server, which crashes', async () => {
  const cwd = project();
  fs.rmSync(path.join(cwd, 'cli.js'));
  fs.writeFileSync(path.join(cwd, 'cli.js'), "throw new Error('no database')");
  const ended = await follow('testing.md', 'Start a server', { cwd, env: { PORT: await freePort() } });
  expect(ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/exited with code 1.*no database/s) });
});

test.skipIf(!hasGcc)('Many commands, four at a time', async () => {
  const cwd = project();
  const files = Array.from({ length: 14 }, (_, index) => `${index}.c`);
  for (const file of files) fs.writeFileSync(path.join(cwd, file), file === '7.c' ? '#error\n' : '#warning\n');
  expect(await follow('ci.md', 'Many commands, four at a time', { cwd })).toMatchObject({ code: 1, stderr: '' });
  const labels = read(path.join(cwd, 'gcc.log')).match(/(?<=^\[)\d+\.c/gm);
  expect(new Set(labels)).toEqual(new Set(files));
});

test('stdout and stderr, both apart and interleaved', async () => {
  const { stdout } = await follow('wrapping.md', 'stdout and stderr, both apart and interleaved');
  expect(JSON.parse(stdout)).toEqual({ stdout: 'one\nthree\n', stderr: 'two\n', all: 'one\ntwo\nthree\n' });
});
