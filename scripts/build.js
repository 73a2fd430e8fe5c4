// Builds dist/esm and dist/cjs: one file an entry point, because each extra file costs start-up time.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { builtins, packagesTakenIn, textForEsbuild } from './text-modules.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

// Less to parse at each start. Names stay, and lines stay short, so that stack traces can be read.
const COMPACT = { minifyWhitespace: true, lineLimit: 200 };

async function bundle(options) {
  const common = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'warning', ...COMPACT };
  await build({ ...common, plugins: [builtins, textForEsbuild], ...options });
}

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[sc]e/i.test(each));
  if (!file) throw new Error(`${folder} has no licence to ship`);
  const text = readFileSync(join(folder, file), 'utf8');
  return `${name} ${version} (${license})\n\n${text.trim()}\n`;
}

rmSync('dist', { recursive: true, force: true });
for (const [format, define] of Object.entries({ esm: {}, cjs: { 'import.meta.url': 'undefined' } })) {
  const common = { format, define, outdir: `dist/${format}`, outbase: 'src' };
  await bundle({ ...common, entryPoints: ['src/index.ts'] });
  await bundle({ ...common, entryPoints: ['src/testing/matchers.ts'] });
}
await bundle({
  entryPoints: { cli: 'src/cli/main.ts' },
  format: 'esm',
  outdir: 'dist',
  // With no import or export left, tools would take the file for CommonJS.
  footer: { js: 'export {};' },
  define: { PACKAGE_VERSION: JSON.stringify(version) },
});

const notices = [...packagesTakenIn].sort().map(noticeOf);
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  ['The files in this folder include these packages.\n', ...notices].join('\n----\n\n'),
);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--outDir', 'dist/esm'], { stdio: 'inherit' });
cpSync('dist/esm', 'dist/cjs', { recursive: true, filter: (path) => !path.endsWith('.js') });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
