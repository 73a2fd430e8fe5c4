// A Vitest harness for a CLI and a server. Run it with: npx vitest run --project example
import { fileURLToPath } from 'node:url';
import { captureExec, startExec } from 'capture-exec';
import { matchers } from 'capture-exec/matchers';
import { expect, test } from 'vitest';

expect.extend(matchers);

const app = fileURLToPath(new URL('app.js', import.meta.url));

test('greets', async () => {
  const result = await captureExec(process.execPath, [app, 'greet', 'Ada']);
  expect(result).toSucceed();
  expect(result.stdout).toBe('Hello, Ada\n');
});

test('explains its usage', async () => {
  const result = await captureExec(process.execPath, [app]);
  expect(result).toExitWith(2);
  expect(result.stderr).toContain('usage:');
});

test('serves', async () => {
  await using server = await startExec(process.execPath, [app, 'serve']);
  const [, port] = await server.waitFor(/port (\d+)\n/, { timeout: 10_000 });
  const response = await fetch(`http://127.0.0.1:${port}/`);
  expect(await response.text()).toBe('pong');
});
