// With `import code from 'text:x'`, `code()` gives module x, with all that it imports, as the text of one CommonJS function body.
// The build and Vitest both use this. docs/architecture.md says why the library carries code as text.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const PREFIX = /^text:/;

/** The folders of the packages that have been taken in, whose licences must ship. */
export const packagesTakenIn = new Set();

// Importing a built-in as an ES module runs all its lazy getters, which takes milliseconds, and require() of one
// fails once a user bundles us as an ES module. `builtin` has neither fault, and keeps a later spy out.
export const builtins = {
  name: 'builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:/ }, ({ path: name, importer }) =>
      importer.startsWith(path.join(root, 'src')) ? { path: name, namespace: 'builtin' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path: name }) => ({
      contents: `import { builtin } from './realm.js'; export default /* @__PURE__ */ builtin('${name}', ${JSON.stringify(membersUsed(name))});`,
      resolveDir: path.join(root, 'src/base'),
    }));
  },
};

const sources = fs
  .readdirSync(path.join(root, 'src'), { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => fs.readFileSync(path.join(root, 'src', file), 'utf8'));

function membersUsed(name) {
  const members = sources.flatMap((code) => {
    const local = new RegExp(`^import (\\w+) from '${name}'`, 'm').exec(code)?.[1];
    return local ? Array.from(code.matchAll(new RegExp(`\\b${local}\\s*\\.(\\w+)`, 'g')), ([, member]) => member) : [];
  });
  return [...new Set(members)];
}

const locate = (specifier, importer) => {
  const name = specifier.replace(PREFIX, '');
  return name.startsWith('.') ? path.relative(root, path.join(importer, '..', name)).replace(/^/, './') : name;
};

const texts = new Map();

async function textModule(entry) {
  if (!texts.has(entry)) texts.set(entry, bundleToText(entry));
  // In a function, so that the engine makes no string of it before it is needed.
  return `export default () => ${JSON.stringify(await texts.get(entry))};`;
}

async function bundleToText(entry) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
    minify: true,
    legalComments: 'none',
    metafile: true,
    write: false,
    plugins: [builtins],
    // It would resolve the command again, and change directory to do so. The host has done that already.
    alias: { 'cross-spawn': './scripts/no-cross-spawn.js' },
  });
  for (const input of Object.keys(metafile.inputs)) {
    const [folder] = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [];
    if (folder) packagesTakenIn.add(path.join(root, folder));
  }
  return outputFiles[0].text;
}

export const textForEsbuild = {
  name: 'text',
  setup(bundler) {
    bundler.onResolve({ filter: PREFIX }, (found) => ({ path: locate(found.path, found.importer), namespace: 'text' }));
    bundler.onLoad({ filter: /./, namespace: 'text' }, async (found) => ({ contents: await textModule(found.path) }));
  },
};

// Encoded, so that Vite does not take the id for a file of some type.
const VITE_ID = '\0text-';

export const textForVite = {
  name: 'text',
  enforce: 'pre',
  resolveId: (specifier, importer) =>
    PREFIX.test(specifier) ? VITE_ID + Buffer.from(locate(specifier, importer)).toString('hex') : undefined,
  load: (id) =>
    id.startsWith(VITE_ID) ? textModule(Buffer.from(id.slice(VITE_ID.length), 'hex').toString()) : undefined,
};
