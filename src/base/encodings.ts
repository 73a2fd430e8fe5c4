import type { BufferCharset, Codec } from './bytes.js';
import { util } from './node.js';

const ALIASES = new Map<string, BufferCharset>([
  ['utf-8', 'utf8'],
  ['utf-16le', 'utf16le'],
  ['ucs2', 'utf16le'],
  ['ucs-2', 'utf16le'],
  ['binary', 'latin1'],
]);

/** The DOS code pages that consoles use, which Node does not know: the characters of bytes 128 to 255. */
export const UPPER_HALVES: Readonly<Record<string, string>> = {
  cp437:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
    '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xa0',
  cp850:
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
    '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0',
};

/** Windows' numbers for encodings that Node knows by another name. */
const CODE_PAGES = new Map(
  Object.entries({
    874: 'windows-874',
    932: 'shift_jis',
    936: 'gbk',
    949: 'euc-kr',
    950: 'big5',
    1200: 'utf16le',
    1201: 'utf-16be',
    10000: 'macintosh',
    10007: 'x-mac-cyrillic',
    20127: 'ascii',
    20866: 'koi8-r',
    20932: 'euc-jp',
    21866: 'koi8-u',
    28591: 'latin1',
    ...Object.fromEntries([2, 3, 4, 5, 6, 7, 8, 9, 13, 15].map((part) => [28_590 + part, `iso-8859-${part}`])),
    38598: 'iso-8859-8-i',
    50220: 'iso-2022-jp',
    51932: 'euc-jp',
    51949: 'euc-kr',
    54936: 'gb18030',
    65001: 'utf8',
  }).map(([number, name]) => [`cp${number}`, name]),
);

/** Buffer's names win over WHATWG's, so `latin1` is ISO 8859-1 and not Windows-1252. */
export function findCodec(label: string): Codec | undefined {
  const lower = label.toLowerCase();
  const name = CODE_PAGES.get(lower) ?? lower;
  if (Object.hasOwn(UPPER_HALVES, name)) return { charset: name, form: 'text' };
  if (name === 'buffer' || name === 'hex' || name === 'base64' || name === 'base64url') {
    return { charset: 'utf8', form: name };
  }
  try {
    const charset = Buffer.isEncoding(name) ? name : new util.TextDecoder(name).encoding;
    return { charset: ALIASES.get(charset) ?? charset, form: 'text' };
  } catch {
    return undefined;
  }
}
