import { exactKey } from '../environment.js';
import type { CommandRules } from '../host.js';
import { resolveProgram } from './resolve.js';
import { candidates, DEFAULT_PATH } from './search-path.js';

const PLAIN_WORD = /^[\w@%+=:,./-]+$/;

/** In first place, a shell would take these for an assignment or for its own syntax. */
const SPECIAL_FIRST_WORD = /=|^(?:time|if|then|else|elif|fi|for|while|until|do|done|case|esac|in|function|select)$/;

export const posixCommands: CommandRules = {
  defaultPath: DEFAULT_PATH,
  variableKey: exactKey,
  candidates,
  resolve: (request) => resolveProgram(request, () => true),
  quote(word: string, isFirst: boolean): string {
    if (PLAIN_WORD.test(word) && !(isFirst && SPECIAL_FIRST_WORD.test(word))) return word;
    return `'${word.replaceAll("'", "'\\''")}'`;
  },
};
