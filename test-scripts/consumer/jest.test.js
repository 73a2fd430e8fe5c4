jest.mock('node:fs');
jest.mock('node:child_process');

test('works', async () => {
  const said = await require('./exercise.cjs')(require('capture-exec'), require('capture-exec/matchers'));
  expect(said).toBe('works, native: true');
}, 60_000);
