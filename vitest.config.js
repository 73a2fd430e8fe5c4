import { defineConfig } from 'vitest/config';

// Node itself loads the built package, so the tests run exactly what ships.
const asShipped = { server: { deps: { external: [/\/dist\//] } }, testTimeout: 60_000 };

// Files share a process, which saves a tenth of the time. The leak detector keeps them apart.
const shared = { ...asShipped, isolate: false, setupFiles: ['test/support/setup.ts'], pool: 'forks' };

export default defineConfig({
  test: {
    // Most tests wait for a child, so more files than cores can run at once.
    maxWorkers: 4,
    projects: [
      { test: { ...shared, name: 'koffi', include: ['test/**/*.test.ts'] } },
      // The same command tests again where koffi cannot load.
      {
        test: {
          ...shared,
          name: 'no-koffi',
          include: [
            'test/{channels,exec,interactive,result,running,stop}/*.test.ts',
            'test/output/{frames-of-tools,output,scripting,secrets,tee}.test.ts',
          ],
          execArgv: ['--no-addons'],
        },
      },
      { test: { ...asShipped, name: 'example', include: ['examples/harness/*.test.ts'] } },
    ],
  },
});
