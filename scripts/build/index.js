// Builds dist: the library and the matchers as ES modules and as CommonJS, the command line, and the types.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { compileDeclarations, writeReachable } from './declarations.js';
import { keepOwnSources } from './maps.js';
import { packageImports, TARGET, textModules } from './plugins.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The folders of the bundled packages, whose licences must ship. */
const bundled = new Set();

async function bundle(options) {
  const { metafile } = await build({
    ...TARGET,
    sourcemap: true,
    // src is in the package.
    sourcesContent: false,
    metafile: true,
    plugins: [textModules, packageImports],
    inject: ['src/bundled/globals.ts'],
    ...options,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const [folder] = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [];
    if (folder) bundled.add(folder);
  }
  for (const output of Object.keys(metafile.outputs)) if (output.endsWith('.map')) keepOwnSources(output);
}

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[sc]e/i.test(each));
  if (!file) throw new Error(`${folder} has no licence to ship`);
  const text = readFileSync(join(folder, file), 'utf8');
  return `${name} ${version} (${license})\n\n${text.trim()}\n`;
}

rmSync('dist', { recursive: true, force: true });
const [LIBRARY, MATCHERS] = ['src/index.ts', 'src/testing/matchers.ts'];
await bundle({
  entryPoints: [LIBRARY, MATCHERS],
  format: 'cjs',
  outdir: 'dist/cjs',
  define: { 'import.meta.url': 'undefined' },
});
await bundle({ entryPoints: [MATCHERS], format: 'esm', outdir: 'dist/esm/testing' });
// What the command line uses of the library is one file, which both import.
await bundle({
  entryPoints: { 'esm/index': LIBRARY, cli: 'src/cli/main.ts' },
  format: 'esm',
  outdir: 'dist',
  splitting: true,
  chunkNames: 'esm/commands',
  define: { PACKAGE_VERSION: JSON.stringify(version) },
});
await bundle({ entryPoints: ['src/cli/bin.ts'], format: 'cjs', outfile: 'dist/bin.cjs', inject: [] });

const notices = [...bundled].sort().map(noticeOf);
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  ['The files in this folder include these packages.\n', ...notices].join('\n----\n\n'),
);

const declarations = compileDeclarations();
writeReachable(declarations, [LIBRARY, MATCHERS], 'dist/cjs');
// The matchers extend Vitest's types, which are not the same file for `import` as for `require`.
writeReachable(declarations, [MATCHERS], 'dist/esm');
writeFileSync('dist/esm/index.d.ts', "export * from '../cjs/index.js';\n");
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
