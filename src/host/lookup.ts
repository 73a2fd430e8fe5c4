import { npmRunPath } from 'npm-run-path';
import { fs, path } from '../base/node.js';
import { denoAllows } from './deno-permissions.js';

export interface Candidate {
  /** As the child must be given it, relative to its own directory. */
  argument: string;
  /** As we must spell it. */
  location: string;
}

export function isBareName(file: string): boolean {
  return !file.includes('/') && !file.includes(path.sep);
}

/** Those of a command's candidates that exist. */
export function* existing(candidates: string[], cwd: string | undefined): Generator<Candidate> {
  for (const argument of candidates) {
    const location = locate(argument, cwd);
    if (mayExist(location)) yield { argument, location };
  }
}

export function locate(argument: string, cwd: string | undefined): string {
  return cwd === undefined || path.isAbsolute(argument) ? argument : `${cwd}${path.sep}${argument}`;
}

function mayExist(location: string): boolean {
  try {
    return fs.existsSync(location);
  } catch {
    // Node's permission model may forbid the look, and yet allow the start.
    return true;
  }
}

/**
 * An absolute path for what `given` names now. `path.resolve` alone would go by the text and by Node's cached `cwd()`,
 * which a renamed folder or `link/..` makes wrong. If its folder has no such name, as once it is removed, it stays as given.
 */
export function absolutePath(given: string): string {
  if (path.isAbsolute(given) && path.resolve(given) === given) return given;
  const isFolder = /(?:^|[\\/])\.{0,2}$/.test(given);
  const folder = isFolder ? given : path.dirname(given);
  const named = [path.resolve, fs.realpathSync.native].map((name) => nameIfTrue(folder, name)).find(Boolean);
  return named === undefined ? given : path.join(named, isFolder ? '' : path.basename(given));
}

function nameIfTrue(folder: string, name: (folder: string) => string): string | undefined {
  // Deno would prompt for the look.
  if (!denoAllows('read')) return undefined;
  try {
    const named = name(folder);
    return identityOf(named) === identityOf(folder) ? named : undefined;
  } catch {
    return undefined;
  }
}

function identityOf(location: string): string {
  const { dev, ino } = fs.statSync(location, { bigint: true });
  return `${dev} ${ino}`;
}

/** The PATH of `preferLocal`: each node_modules/.bin from `cwd` upwards comes first, by its name and then by its real path. */
export function withLocalBins(searchPath: string, cwd: string = absolutePath('.')): string {
  return [nameIfTrue(cwd, fs.realpathSync.native), cwd].reduce<string>((rest, folder) => {
    if (folder === undefined || !path.isAbsolute(folder)) return rest;
    // PATH cannot name a folder that has its delimiter in it, so begin above that. `_` stands for the rest of its name.
    const [start = '', cut] = folder.split(path.delimiter);
    return npmRunPath({ cwd: cut === undefined ? start : path.dirname(`${start}_`), path: rest, addExecPath: false });
  }, searchPath);
}
