import type { StagePlan } from '../options/plan-exec.js';
import { redactText } from '../output/redact.js';

const PLAIN_WORD = /^[\w@%+=:,./-]+$/;

/** In first place, a shell would take these for an assignment or for its own syntax. */
const SPECIAL_FIRST_WORD = /=|^(?:time|if|then|else|elif|fi|for|while|until|do|done|case|esac|in|function|select)$/;

/** Secrets are masked before quoting, which would change their spelling, and after, in case one spans arguments. */
export function quoteCommand({ file, args }: StagePlan, secrets: readonly string[]): string {
  const words = [file, ...args].map((word, index) => quoteWord(redactText(word, secrets), index === 0));
  return redactText(words.join(' '), secrets);
}

function quoteWord(word: string, isFirst: boolean): string {
  if (PLAIN_WORD.test(word) && !(isFirst && SPECIAL_FIRST_WORD.test(word))) return word;
  return process.platform === 'win32' ? `"${word.replaceAll('"', '""')}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
