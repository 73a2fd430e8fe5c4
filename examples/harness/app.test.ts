// A Vitest harness for a CLI. Run it with: npx vitest run --project example
import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { captureMain, startTerminal, wrapCommand } from 'capture-exec';
import { matchers } from 'capture-exec/matchers';
import { expect, test } from 'vitest';
import { main } from './app.js';

expect.extend(matchers);

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const app = wrapCommand(process.execPath, [here('cli.js')], { color: false, timeout: 30_000 });

test('greets', async () => {
  const result = await app(['greet', 'Ada']);
  expect(result).toSucceed();
  expect(result.stdout).toBe('Hello, Ada\n');
});

test('refuses a misspelt command, without starting Node', async () => {
  const result = await captureMain(main, ['gret']);
  expect(result).toExitWith(1);
  expect(result.stderr).toContain('Did you mean greet?');
});

test('asks git for the branch', async () => {
  const PATH = here('fakes') + delimiter + process.env.PATH;
  expect((await app(['branch'], { env: { PATH } })).stdout).toBe('On pretend-branch\n');
});

test('asks its questions', async () => {
  await using terminal = await startTerminal(process.execPath, [here('cli.js'), 'init'], { timeout: 30_000 });
  await terminal.waitForScreen('Project name?');
  await terminal.type('demo\n');
  await terminal.waitForScreen('TypeScript');
  await terminal.press('ArrowDown', 'Enter');
  expect(await terminal.result).toSucceed();
  expect(await terminal.screen()).toMatchInlineSnapshot(`
    "✔ Project name? demo
    ✔ Language? TypeScript
    Created demo in TypeScript"
  `);
});

test('serves', async () => {
  await using server = await app.start(['serve']);
  const [, port] = await server.waitFor(/port (\d+)\n/);
  const response = await fetch(`http://127.0.0.1:${port}/`);
  expect(await response.text()).toBe('pong');
});
