// Runs the guides' own code, in a folder that has the files which it speaks of.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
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

/** A project whose cli.js is a server. `answer` is the source of its request handler. */
function projectWithServer(answer, lineEnding = '\n') {
  const cwd = project();
  fs.rmSync(path.join(cwd, 'cli.js'));
  const source = `let requests = 0;
    const server = require('http').createServer(${answer}).listen(process.env.PORT, '127.0.0.1', () =>
      process.stdout.write('port ' + server.address().port + ${JSON.stringify(lineEnding)}));`;
  fs.writeFileSync(path.join(cwd, 'cli.js'), source);
  return cwd;
}

test.each(['Take a stable snapshot', 'Make sure that a test cannot run the real command'])('%s', async (heading) => {
  expect(await follow('testing.md', heading)).toMatchObject({ code: 0, stderr: '' });
});

test('Start a server', async () => {
  expect(await follow('testing.md', 'Start a server')).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  ['ends its lines in CRLF', "(_, response) => response.end('pong')", '\r\n'],
  ['leaves its first request unanswered', "(_, response) => requests++ && response.end('pong')", '\n'],
  [
    'prints 300 MB',
    "(_, response) => process.stdout.write(Buffer.alloc(requests++ ? 0 : 3e8), () => response.end('pong'))",
    '\n',
  ],
])('Start a server, which %s', async (_, answer, lineEnding) => {
  const cwd = projectWithServer(answer, lineEnding);
  expect(await follow('testing.md', 'Start a server', { cwd })).toMatchObject({ code: 0, stderr: '' });
});

test('Start a server, while an old one still answers', async () => {
  const old = http.createServer((_, response) => response.end('pong')).listen(0, '127.0.0.1');
  await once(old, 'listening');
  const cwd = projectWithServer("(_, response) => response.end('broken')");
  const ended = await follow('testing.md', 'Start a server', { cwd, env: { PORT: String(old.address().port) } });
  await once(old.close(), 'close');
  expect(ended).toMatchObject({ code: 1, stderr: expect.stringContaining('broken') });
});

test('Start a server, which crashes', async () => {
  const cwd = project();
  fs.rmSync(path.join(cwd, 'cli.js'));
  fs.writeFileSync(path.join(cwd, 'cli.js'), "throw new Error('no database')");
  const ended = await follow('testing.md', 'Start a server', { cwd });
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
