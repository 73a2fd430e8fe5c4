import { defineConfig } from 'vitest/config';
import { textForVite } from './scripts/text-modules.js';

// Loading the source again for each file would take a tenth of the time. The leak detector keeps the files apart.
const shared = { isolate: false, setupFiles: ['test/support/setup.ts'], testTimeout: 60_000, pool: 'forks' };

export default defineConfig({
  test: {
    // Most tests wait for a child, so more files than cores can run at once.
    maxWorkers: 4,
    projects: [
      { plugins: [textForVite], test: { ...shared, name: 'koffi', include: ['test/**/*.test.ts'] } },
      // The same command tests again where koffi cannot load.
      {
        plugins: [textForVite],
        test: {
          ...shared,
          name: 'no-koffi',
          include: [
            'test/{channels,exec,live,result,stop}/*.test.ts',
            'test/output/{output,scripting,secrets,tee}.test.ts',
          ],
          execArgv: ['--no-addons'],
        },
      },
      { test: { name: 'example', include: ['examples/harness/*.test.ts'], testTimeout: 60_000 } },
    ],
  },
});
