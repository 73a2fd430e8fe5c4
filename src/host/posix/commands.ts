import { exactKey, variableOf } from '../environment.js';
import type { CommandRules } from '../host.js';
import type { Program } from '../launcher.js';
import { isBareName } from '../lookup.js';
import { resolveProgram } from './resolve.js';

/** What execvp searches when there is no PATH. */
const DEFAULT_PATH = '/bin:/usr/bin';

const PLAIN_WORD = /^[\w@%+=:,./-]+$/;

/** In first place, a shell would take these for an assignment or for its own syntax. */
const SPECIAL_FIRST_WORD = /=|^(?:time|if|then|else|elif|fi|for|while|until|do|done|case|esac|in|function|select)$/;

export const posixCommands: CommandRules = {
  largestExitCode: 255,
  defaultPath: DEFAULT_PATH,
  shellCall: "captureExec('sh', ['-c', line])",
  variableKey: exactKey,
  candidates({ file, env }: Program): string[] {
    if (!isBareName(file)) return [file];
    return (variableOf(env, 'PATH', exactKey) ?? DEFAULT_PATH)
      .split(':')
      .map((folder) => (folder === '' ? file : `${folder}/${file}`));
  },
  resolve: (request) => resolveProgram(request, () => true),
  quote(word: string, isFirst: boolean): string {
    if (PLAIN_WORD.test(word) && !(isFirst && SPECIAL_FIRST_WORD.test(word))) return word;
    return `'${word.replaceAll("'", "'\\''")}'`;
  },
};
