// Builds dist/esm and dist/cjs: one file an entry point, because each extra file costs start-up time.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { builtins, textForEsbuild } from './text-modules.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const library = { index: 'src/index.ts', 'testing/matchers': 'src/testing/matchers.ts' };

async function bundle(options) {
  const { outputFiles } = await build({
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    plugins: [builtins, textForEsbuild],
    logLevel: 'warning',
    write: false,
    ...options,
  });
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    // Renamed only now: esbuild would wrap require() in a helper that hides it from a user's bundler.
    const code = text.replaceAll('bundlerRequire(', 'require(');
    writeFileSync(path, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
  }
}

rmSync('dist', { recursive: true, force: true });
await bundle({ entryPoints: library, format: 'esm', outdir: 'dist/esm' });
await bundle({ entryPoints: library, format: 'cjs', outdir: 'dist/cjs', define: { 'import.meta.url': 'undefined' } });
await bundle({
  entryPoints: { cli: 'src/cli/main.ts' },
  format: 'esm',
  outdir: 'dist',
  // With no import or export left, tools would take the file for CommonJS.
  footer: { js: 'export {};' },
  define: { PACKAGE_VERSION: JSON.stringify(version) },
});

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--outDir', 'dist/esm'], { stdio: 'inherit' });
cpSync('dist/esm', 'dist/cjs', { recursive: true, filter: (path) => !path.endsWith('.js') });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
