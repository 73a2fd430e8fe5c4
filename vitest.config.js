import { defineConfig } from 'vitest/config';

const shared = { setupFiles: ['test/support/setup.ts'], testTimeout: 60_000, pool: 'forks' };

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: 'koffi', include: ['test/**/*.test.ts'] } },
      // The same command tests again where koffi cannot load.
      {
        test: {
          ...shared,
          name: 'no-koffi',
          include: ['test/{exec,live,result,stop}/*.test.ts', 'test/output/{output,tee}.test.ts'],
          execArgv: ['--no-addons'],
        },
      },
      { test: { name: 'example', include: ['examples/harness/*.test.ts'], testTimeout: 60_000 } },
    ],
  },
});
