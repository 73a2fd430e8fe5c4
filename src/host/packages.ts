import { fs, path, realProcess, url } from '../base/node.js';

/** The folder of a package that is installed beside this library, found without the application's loaders or mocks. */
export function findPackage(name: string): string {
  try {
    const ownFile = import.meta.url ? url.fileURLToPath(import.meta.url) : __filename;
    // Where npm and pnpm put it. That is quicker than starting the resolver, which Yarn's Plug'n'Play needs.
    const root = ownFile.slice(0, Math.max(ownFile.lastIndexOf(`${path.sep}dist${path.sep}`), 0));
    for (const home of root ? [`${root}${path.sep}node_modules`, path.dirname(root)] : []) {
      if (home.endsWith('node_modules') && fs.existsSync(path.join(home, name))) return path.join(home, name);
    }
    return path.dirname(
      realProcess.getBuiltinModule('node:module').createRequire(ownFile).resolve(`${name}/package.json`),
    );
  } catch {
    throw new Error(`${name} is not installed, or this is a bundle that was moved away from it`);
  }
}
