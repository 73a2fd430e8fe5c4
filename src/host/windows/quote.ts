/** cmd.exe neither acts on these nor splits a batch file's arguments at them. */
const PLAIN = /^[\w@+:./\\-]+$/;

/**
 * In quotes, as the C runtime reads them. A quote inside is doubled, not escaped: so cmd.exe, which knows nothing of
 * backslashes, also stays inside the quotes, however often it reads the line.
 */
function inQuotes(word: string): string {
  return `"${word.replace(/\\+(?="|$)/g, '$&$&').replaceAll('"', '""')}"`;
}

/** For a person to paste into cmd.exe. A percent sign can be escaped only outside quotes. */
export function quoteForPrompt(word: string): string {
  if (word === '') return '""';
  return word
    .split('%')
    .map((part) => (part === '' || PLAIN.test(part) ? part : inQuotes(part)))
    .join('^%');
}

/** For `cmd.exe /c`. An empty slice of the variable `cd` keeps each percent sign from pairing with the next. */
export function quoteForBatch(word: string): string {
  // In a batch file's "%~1", a last backslash would escape the quote. In quotes it is doubled.
  return PLAIN.test(word) && !word.endsWith('\\') ? word : inQuotes(word).replaceAll('%', '%%cd:~,%');
}
