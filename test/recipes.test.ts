// Runs the guides' own code, in a folder that has the files which it speaks of.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { fromRoot, gitRepository, hasGcc, NODE, observe, read, scratch } from './support/index.js';

function project() {
  const folder = scratch();
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(fromRoot(''), path.join(folder, 'node_modules/capture-exec'));
  for (const name of ['cli.js', 'fakes']) fs.symlinkSync(fromRoot(`examples/harness/${name}`), path.join(folder, name));
  return folder;
}

function follow(page, heading, { cwd = project(), env = {}, args = [] } = {}) {
  const [, section] = read(fromRoot(`docs/${page}`)).split(`\n## ${heading}\n`);
  const [, source] = /^```ts\n(.*?)^```/ms.exec(section);
  fs.writeFileSync(path.join(cwd, 'recipe.mjs'), ts.transpile(source, { target: 'es2022', module: 'es2022' }));
  return observe(NODE, ['recipe.mjs', ...args], { cwd, env: { ...process.env, TMPDIR: cwd, ...env } }).ended;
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

test('Jobs in parallel', async () => {
  const cwd = project();
  const names = ['setup', 'lint', 'test', 'build'];
  const scripts = Object.fromEntries(names.map((name) => [name, `echo did ${name}`]));
  fs.writeFileSync(path.join(cwd, 'package.json'), JSON.stringify({ scripts }));
  fs.writeFileSync(path.join(cwd, 'ci.log'), '[old] did old\n');
  expect(await follow('ci.md', 'Jobs in parallel', { cwd })).toMatchObject({ code: 0 });
  expect(
    read(path.join(cwd, 'ci.log'))
      .match(/(?<=\] did )\w+/g)
      .sort(),
  ).toEqual(names.sort());
});

test('Run a command unattended', async () => {
  const waitsForEver = { EDITOR: 'sleep 60 #', GIT_ASKPASS: '/bin/yes', SSH_ASKPASS: '/bin/yes' };
  const run = async (...args) =>
    (await follow('wrapping.md', 'Run a command unattended', { args, env: waitsForEver })).stdout;
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  expect(await run('git', '-C', gitRepository(), ...identity, 'commit', '-a')).toMatch(/editor.*\[exit-code\]/s);

  const server = http.createServer((_, response) => response.writeHead(401, { 'WWW-Authenticate': 'Basic' }).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const refused = await run('git', '-c', 'http.proxy=', 'ls-remote', `http://127.0.0.1:${server.address().port}/`);
  await once(server.close(), 'close');
  expect(refused).toMatch(/terminal prompts disabled.*\[exit-code\]/s);

  const flood = await run('sh', '-c', 'trap "kill 0" EXIT; printf "\\033[1m"; seq 100000');
  expect(flood).toMatch(/^1\n.*\n\[\.\.\. \d+ bytes left out \.\.\.\]\n.*\n100000\n\[signal\]/s);
});
