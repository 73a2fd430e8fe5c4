import path from 'node:path';
import { build } from 'esbuild';

export const TARGET = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'warning' };

/** `import code from 'text:./x.js'` gives x, with all that it imports, as a script for a thread or for `node -e`. */
export const textModules = {
  name: 'text-modules',
  setup(bundler) {
    bundler.onResolve({ filter: /^text:/ }, ({ path: specifier, resolveDir }) => ({
      path: path.relative('.', path.join(resolveDir, specifier.replace('text:', ''))).replaceAll('\\', '/'),
      namespace: 'text',
    }));
    bundler.onLoad({ filter: /./, namespace: 'text' }, async ({ path: entry }) => {
      const { outputFiles } = await build({ ...TARGET, entryPoints: [`./${entry}`], format: 'cjs', write: false });
      // A template literal, so that it keeps its lines in the package.
      return { contents: `export default \`${outputFiles[0].text.replace(/[\\`]|\$(?=\{)/g, '\\$&')}\`;` };
    });
  },
};

const SUBSTITUTES = {
  child_process: 'child-process',
  process: 'process',
  tty: 'tty',
  util: 'util',
  'cross-spawn': 'cross-spawn',
};

/** The bundled packages get Node's modules as our own code does, past any mock, or else a file of src/bundled. */
export const packageImports = {
  name: 'package-imports',
  setup(bundler) {
    bundler.onResolve({ filter: /^(?:node:.*|child_process|cross-spawn)$/ }, ({ path: specifier }) => {
      const substitute = SUBSTITUTES[specifier.replace('node:', '')];
      return substitute
        ? { path: path.resolve(`src/bundled/${substitute}.ts`) }
        : { path: specifier, namespace: 'builtin' };
    });
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, ({ path: name }) => ({
      contents: `import { realProcess } from './node.js'; module.exports = realProcess.getBuiltinModule('${name}');`,
      resolveDir: 'src/base',
    }));
  },
};
