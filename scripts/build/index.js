// Builds dist/esm, dist/cjs and the command line, each entry point as one file with a source map.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { packageImports, TARGET, textModules } from './plugins.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The folders of the bundled packages, whose licences must ship. */
const bundled = new Set();

async function bundle(options) {
  const { metafile } = await build({
    ...TARGET,
    sourcemap: true,
    metafile: true,
    plugins: [textModules, packageImports],
    inject: ['src/bundled/globals.ts'],
    ...options,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const [folder] = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [];
    if (folder) bundled.add(folder);
  }
  for (const output of Object.keys(metafile.outputs)) if (output.endsWith('.map')) dropOwnSources(output);
}

/** src is in the package, so a map holds only the text of the bundled packages. */
function dropOwnSources(file) {
  const map = JSON.parse(readFileSync(file, 'utf8'));
  map.sourcesContent = map.sourcesContent.map((text, at) => (/^(?:\.\.\/)+src\//.test(map.sources[at]) ? null : text));
  writeFileSync(file, JSON.stringify(map));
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
  const entryPoints = ['src/index.ts', 'src/testing/matchers.ts'];
  await bundle({ entryPoints, format, define, outdir: `dist/${format}`, outbase: 'src' });
}
await bundle({
  entryPoints: { cli: 'src/cli/bin.ts' },
  format: 'esm',
  outdir: 'dist',
  // With no import or export left, tools would take the file for CommonJS.
  footer: { js: 'export {};' },
  define: { PACKAGE_VERSION: JSON.stringify(version) },
});

const notices = [...bundled].sort().map(noticeOf);
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  ['The files in this folder include these packages.\n', ...notices].join('\n----\n\n'),
);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--outDir', 'dist/esm'], { stdio: 'inherit' });
cpSync('dist/esm', 'dist/cjs', { recursive: true, filter: (path) => !/\.(?:js|map)$/.test(path) });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
