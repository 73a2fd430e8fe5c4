const COLOUR = /\x1b\[([\d;:]*)m/g;
const LONGEST_STATE = 256;

export const RESET = '\x1b[0m';

/** The SGR sequences (colours and styles) that are in force after `text`, given those in force before it. Empty for plain text. */
export function sgrAfter(before: string, text: string): string {
  let sgr = before;
  for (const [code, parameters = ''] of text.matchAll(COLOUR)) {
    if (/^0*$/.test(parameters)) sgr = '';
    else sgr = /^0*;/.test(parameters) ? code : withoutUndone(sgr, code, parameters);
  }
  // The oldest have most likely been overridden.
  return sgr.length > LONGEST_STATE
    ? sgr.slice(sgr.indexOf('\x1b', sgr.length - LONGEST_STATE)).slice(0, LONGEST_STATE)
    : sgr;
}

/** What each of the usual closing codes undoes. */
const UNDOES: Record<string, RegExp> = {
  22: /\x1b\[0?[12]m/g,
  23: /\x1b\[0?3m/g,
  24: /\x1b\[0?4m/g,
  27: /\x1b\[0?7m/g,
  39: /\x1b\[(?:3[0-7]|9[0-7]|38;5;\d+|38;2;\d+;\d+;\d+)m/g,
  49: /\x1b\[(?:4[0-7]|10[0-7]|48;5;\d+|48;2;\d+;\d+;\d+)m/g,
};

function withoutUndone(sgr: string, code: string, parameters: string): string {
  const undone = UNDOES[parameters];
  const rest = undone ? sgr.replace(undone, '') : sgr.replace(code, '');
  return undone && rest === '' ? '' : rest + code;
}
