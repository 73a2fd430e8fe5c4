import fs from 'node:fs';
import { codedError } from '../../base/errors.js';
import { denoAllows } from '../deno.js';
import type { CommandRules } from '../host.js';
import type { LaunchRequest, Program } from '../launcher.js';
import { accessError, type Candidate, existing, isBareName, isBinary, parseShebang, readHead } from '../lookup.js';

/** What execvp searches when there is no PATH. */
const DEFAULT_PATH = '/bin:/usr/bin';

const PLAIN_WORD = /^[\w@%+=:,./-]+$/;

/** In first place, a shell would take these for an assignment or for its own syntax. */
const SPECIAL_FIRST_WORD = /=|^(?:time|if|then|else|elif|fi|for|while|until|do|done|case|esac|in|function|select)$/;

export const posixCommands: CommandRules = {
  largestExitCode: 255,
  defaultPath: DEFAULT_PATH,
  variableKey: (_env, name) => name,
  candidates({ file, env }: Program): string[] {
    if (!isBareName(file)) return [file];
    return (env.PATH ?? DEFAULT_PATH).split(':').map((folder) => (folder === '' ? file : `${folder}/${file}`));
  },
  resolve: (request) => resolveProgram(request, () => true),
  quote(word: string, isFirst: boolean): string {
    if (PLAIN_WORD.test(word) && !(isFirst && SPECIAL_FIRST_WORD.test(word))) return word;
    return `'${word.replaceAll("'", "'\\''")}'`;
  },
};

/**
 * What the system will not run, execvp hands to /bin/sh, even a binary; other libcs do so not even for a script. So
 * decide here. Whatever is wrong in other ways, child_process is left to find.
 */
export function resolveProgram(request: LaunchRequest, canLoad: (head: Buffer) => boolean): LaunchRequest {
  const found = findRunnable(request);
  const head = found && readHead(found.location);
  if (found === undefined || !head?.length || parseShebang(head)) return request;
  if (!isBinary(head)) return { ...request, file: '/bin/sh', args: [found.argument, ...request.args] };
  if (!canLoad(head)) throw codedError('not a program for this system', 'ENOEXEC');
  return request;
}

export function findRunnable(program: Program): Candidate | undefined {
  if (!denoAllows('read')) return undefined;
  for (const candidate of existing(posixCommands.candidates(program), program.cwd)) {
    if (accessError(candidate.location) === undefined && fs.statSync(candidate.location).isFile()) return candidate;
  }
  return undefined;
}
