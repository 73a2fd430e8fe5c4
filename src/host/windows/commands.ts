import path from 'node:path';
import { codedError } from '../../base/errors.js';
import type { CommandRules } from '../host.js';
import type { LaunchRequest, Program } from '../launcher.js';
import { existing, isBareName } from '../lookup.js';
import { posixCommands } from '../posix/commands.js';

export const windowsCommands: CommandRules = {
  largestExitCode: 0xffff_ffff,
  defaultPath: '',
  variableKey,
  candidates,
  /** execa hands whatever is not an .exe to cmd.exe, which reports a missing command as exit code 1. */
  resolve(program: LaunchRequest): LaunchRequest {
    const [found] = existing(candidates(program), program.cwd);
    if (found === undefined) throw codedError('not on PATH', 'ENOENT');
    if (/\.(?:cmd|bat)$/i.test(found.location) && program.args.some((arg) => /[\r\n]/.test(arg))) {
      throw codedError('a batch file cannot be given an argument with a line break', 'EINVAL');
    }
    return program;
  },
  quote: (word, isFirst) => (posixCommands.quote(word, isFirst) === word ? word : `"${word.replaceAll('"', '""')}"`),
};

/** Windows ignores case. */
function variableKey(env: Record<string, string>, name: string): string {
  return Object.keys(env).find((key) => key.toUpperCase() === name.toUpperCase()) ?? name;
}

function candidates({ file, env }: Program): string[] {
  const list = (name: string, fallback: string): string[] =>
    (env[variableKey(env, name)] ?? process.env[name] ?? fallback).split(';');
  const folders = isBareName(file) ? ['', ...list('PATH', '').map((folder) => folder.replaceAll('"', ''))] : [''];
  const extensions = [...list('PATHEXT', '.COM;.EXE;.BAT;.CMD'), ''];
  return folders.flatMap((folder) => extensions.map((extension) => path.join(folder, file + extension)));
}
