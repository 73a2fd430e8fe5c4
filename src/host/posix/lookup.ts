import fs from 'node:fs';
import path from 'node:path';
import type { Program } from '../launcher.js';

/** What execvp searches when there is no PATH. */
export const DEFAULT_PATH = '/bin:/usr/bin';

/** The key under which `env` holds a variable. Windows ignores case. */
export function keyOf(env: Record<string, string>, name: string): string {
  if (process.platform !== 'win32') return name;
  return Object.keys(env).find((key) => key.toUpperCase() === name.toUpperCase()) ?? name;
}

export function isBareName(file: string): boolean {
  return !file.includes('/') && !file.includes(path.sep);
}

/**
 * The files that a command may mean, in the order in which they are tried. `argument` is as the child must be given
 * it, relative to its own directory; `location` is for us.
 */
export function* existingCandidates({ file, cwd, env }: Program): Generator<{ argument: string; location: string }> {
  for (const argument of process.platform === 'win32' ? windowsCandidates(file, env) : posixCandidates(file, env)) {
    const location = cwd === undefined || path.isAbsolute(argument) ? argument : `${cwd}${path.sep}${argument}`;
    if (mayExist(location)) yield { argument, location };
  }
}

function posixCandidates(file: string, env: Record<string, string>): string[] {
  if (!isBareName(file)) return [file];
  return (env.PATH ?? DEFAULT_PATH).split(':').map((folder) => (folder === '' ? file : `${folder}/${file}`));
}

function windowsCandidates(file: string, env: Record<string, string>): string[] {
  const list = (name: string, fallback: string): string[] =>
    (env[keyOf(env, name)] ?? process.env[name] ?? fallback).split(';');
  const folders = isBareName(file) ? ['', ...list('PATH', '').map((folder) => folder.replaceAll('"', ''))] : [''];
  const extensions = [...list('PATHEXT', '.COM;.EXE;.BAT;.CMD'), ''];
  return folders.flatMap((folder) => extensions.map((extension) => path.join(folder, file + extension)));
}

function mayExist(location: string): boolean {
  try {
    return fs.existsSync(location);
  } catch {
    // Node's permission model may forbid the look, and yet allow the start.
    return true;
  }
}
