import { setTimeout as delay } from 'node:timers/promises';
import { capture, captureExec, uncaptured } from 'capture-exec';
import { expect, test } from 'vitest';
import { launchers, play, scenario } from '../support/index.js';

test('concurrent captures stay apart, whatever order they end in', async () => {
  const chatter = (name, pause) =>
    capture(async () => {
      for (let count = 0; count < 3; count += 1) await delay(pause).then(() => console.log(name));
      for (const launcher of launchers) await captureExec('echo', [name], { passThrough: true, launcher });
    });
  const results = await Promise.all([chatter('slow', 20), chatter('quick', 1), chatter('medium', 7)]);
  expect(results.map(({ stdout }) => stdout)).toEqual(['slow\n', 'quick\n', 'medium\n'].map((line) => line.repeat(5)));
});

test('a write after an inner capture has ended goes to the outer one', async () => {
  const { stdout } = await capture(async () => {
    const { value } = capture(() => [delay(5).then(() => console.log('late'))]);
    await value[0];
  });
  expect(stdout).toBe('late\n');
});

test('afterwards the streams, console and the global object are as they were', async () => {
  const methodsOf = (target) =>
    Object.entries(Object.getOwnPropertyDescriptors(target)).filter(([, { value }]) => typeof value === 'function');
  const state = () => [...[console, process.stdout, process.stderr].map(methodsOf), Reflect.ownKeys(globalThis)];
  const before = state();
  expect((await capture(async () => state())).value).not.toEqual(before);
  expect(state()).toEqual(before);
});

test('afterwards async context is no longer tracked', async () => {
  expect((await play(scenario('capturer.js', 'tracking'))).report).toEqual({ before: false, after: false });
});

test('a hook that someone leaves on top of ours is kept, and still works', () => {
  const { log } = console;
  const { value: theirs } = capture(() => {
    const ours = console.log;
    console.log = (...args) => ours('wrapped', ...args);
    return console.log;
  });
  const [kept, { stdout }] = [console.log, capture(() => theirs('x'))];
  console.log = log;
  expect([kept, stdout]).toEqual([theirs, 'wrapped x\n']);
});

test('a timer that was started outside can be ended inside', () => {
  console.time('outside');
  expect(capture(() => console.timeEnd('outside')).stdout).toMatch(/^outside: [\d.]+m?s\n$/);
});

test('text and bytes keep their order, however many', () => {
  const { stdout } = capture(() => {
    for (let index = 0; index < 50_000; index += 1)
      process.stdout.write(index % 5000 ? `${index},` : Buffer.from(`${index},`));
  });
  expect(stdout).toBe(Array.from({ length: 50_000 }, (_, index) => `${index},`).join(''));
});

test('uncaptured outside any capture just runs its function', () => {
  expect(uncaptured(() => 5)).toBe(5);
});
