import { ignore } from '../../base/errors.js';
import type { CommandRules } from '../host.js';
import type { Program } from '../launcher.js';
import { isBareName } from '../lookup.js';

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
  check: ignore,
  quote(word: string, isFirst: boolean): string {
    if (PLAIN_WORD.test(word) && !(isFirst && SPECIAL_FIRST_WORD.test(word))) return word;
    return `'${word.replaceAll("'", "'\\''")}'`;
  },
};
