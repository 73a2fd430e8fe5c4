import { npmRunPath } from 'npm-run-path';
import { fs, path } from '../base/node.js';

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

/** The PATH of `preferLocal`: each node_modules/.bin from `cwd` upwards comes first. */
export function withLocalBins(searchPath: string, cwd: string = process.cwd()): string {
  return npmRunPath({ cwd, path: searchPath, addExecPath: false });
}
