import { path, realProcess, url } from '../base/node.js';

/** The folder of a package that is installed beside this library, found without the application's loaders or mocks. */
export function findPackage(name: string): string {
  try {
    const ownFile = import.meta.url ? url.fileURLToPath(import.meta.url) : __filename;
    return path.dirname(
      realProcess.getBuiltinModule('node:module').createRequire(ownFile).resolve(`${name}/package.json`),
    );
  } catch {
    throw new Error(`${name} is not installed, or this is a bundle that was moved away from it`);
  }
}
