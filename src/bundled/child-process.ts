// What the bundled packages get for `node:child_process`.
import type { ChildProcess as Child, SpawnOptions } from 'node:child_process';
import { childProcess } from '../base/node.js';

type Spawn = (file: string, args: string[], options: SpawnOptions) => Child;

export const { ChildProcess, exec, execFile, execFileSync, spawnSync } = childProcess;

let currentSpawn: Spawn = childProcess.spawn;

export const spawn: Spawn = (...call) => currentSpawn(...call);

/** While `use` runs, a package's calls of `spawn` go to `replacement`. */
export function interceptSpawn(replacement: Spawn, use: () => void): void {
  currentSpawn = replacement;
  try {
    use();
  } finally {
    currentSpawn = childProcess.spawn;
  }
}
