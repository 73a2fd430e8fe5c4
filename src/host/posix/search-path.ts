import { exactKey, variableOf } from '../environment.js';
import type { Program } from '../launcher.js';
import { isBareName } from '../lookup.js';

/** What execvp searches when there is no PATH. */
export const DEFAULT_PATH = '/bin:/usr/bin';

export function candidates({ file, env }: Program): string[] {
  if (!isBareName(file)) return [file];
  return (variableOf(env, 'PATH', exactKey) ?? DEFAULT_PATH)
    .split(':')
    .map((folder) => (folder === '' ? file : `${folder}/${file}`));
}
