// What the bundled packages get for `node:child_process`.
import type { ChildProcess as Child, SpawnOptions } from 'node:child_process';
import { childProcess } from '../base/node.js';

export const { execFile, execFileSync, spawnSync } = childProcess;

/** execa makes one as a dummy when `spawn` throws. Node's has a handle that nobody closes, and would never be freed. */
export class ChildProcess {}

interface Interceptable {
  spawn(file: string, args: string[], options: SpawnOptions): Child;
  exec(line: string, onDone: () => void): unknown;
}

let current: Interceptable = childProcess;

export const spawn: Interceptable['spawn'] = (...call) => current.spawn(...call);
export const exec: Interceptable['exec'] = (...call) => current.exec(...call);

/** While `use` runs, a package's calls go to `replacements`. */
export function intercept<T>(replacements: Partial<Interceptable>, use: () => T): T {
  current = { spawn: childProcess.spawn, exec: childProcess.exec, ...replacements };
  try {
    return use();
  } finally {
    current = childProcess;
  }
}
