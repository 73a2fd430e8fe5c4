const COLOUR = /\x1b\[([\d;:]*)m/g;
const LONGEST_PEN = 256;

export const RESET = '\x1b[0m';

/** The colour codes that are in force after `text`, given those in force before it. Empty for plain text. */
export function penAfter(before: string, text: string): string {
  let pen = before;
  for (const [code, parameters = ''] of text.matchAll(COLOUR)) {
    if (/^0*$/.test(parameters)) pen = '';
    else pen = /^0*;/.test(parameters) ? code : withoutUndone(pen, code, parameters);
  }
  // The oldest have most likely been overridden.
  return pen.length > LONGEST_PEN
    ? pen.slice(pen.indexOf('\x1b', pen.length - LONGEST_PEN)).slice(0, LONGEST_PEN)
    : pen;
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

function withoutUndone(pen: string, code: string, parameters: string): string {
  const undone = UNDOES[parameters];
  const rest = undone ? pen.replace(undone, '') : pen.replace(code, '');
  return undone && rest === '' ? '' : rest + code;
}
