import { wrongValue } from '../options/misuse.js';

/** What a key sends, as xterm has it. That of some depends on the mode that the program has asked for. */
export type Key = (usesApplicationKeys: boolean) => string;

export const ESCAPE_KEY = '\x1b';

const MODIFIERS: Record<string, number> = { Shift: 1, Alt: 2, Meta: 2, Control: 4, ControlOrMeta: 4 };
const SHIFT = 1;
const ALT = 2;
const CONTROL = 4;

const CURSOR_KEYS = {
  ArrowUp: 'A',
  ArrowDown: 'B',
  ArrowRight: 'C',
  ArrowLeft: 'D',
  End: 'F',
  Home: 'H',
};
const LETTER_KEYS = { F1: 'P', F2: 'Q', F3: 'R', F4: 'S' };
const NUMBER_KEYS = {
  Insert: 2,
  Delete: 3,
  PageUp: 5,
  PageDown: 6,
  F5: 15,
  F6: 17,
  F7: 18,
  F8: 19,
  F9: 20,
  F10: 21,
  F11: 23,
  F12: 24,
};
const CHARACTER_KEYS = {
  Enter: '\r',
  Tab: '\t',
  Backspace: '\x7f',
  Escape: ESCAPE_KEY,
  Space: ' ',
  Backquote: '`',
  Minus: '-',
  Equal: '=',
  Backslash: '\\',
  BracketLeft: '[',
  BracketRight: ']',
  Semicolon: ';',
  Quote: "'",
  Comma: ',',
  Period: '.',
  Slash: '/',
};

export type NamedKey = keyof (typeof CURSOR_KEYS & typeof LETTER_KEYS & typeof NUMBER_KEYS & typeof CHARACTER_KEYS);

const UNSHIFTED = "`1234567890-=[]\\;',./";
const SHIFTED = '~!@#$%^&*()_+{}|:"<>?';

export function parseKey(name: unknown, hideText: boolean): Key {
  const [, prefix = '', base = ''] = (typeof name === 'string' && /^((?:\w+\+)*)(.+)$/su.exec(name)) || [];
  const held = prefix
    .split('+')
    .slice(0, -1)
    .map((modifier) => own(MODIFIERS, modifier));
  const key = held.includes(undefined)
    ? undefined
    : keyOf(
        base,
        held.reduce((all: number, bit) => all | (bit ?? 0), 0),
      );
  if (key) return key;
  const accepted = "a character or a name such as 'Enter', 'ArrowDown', 'F1' or 'Control+C' (for text, see type)";
  throw wrongValue('key', name, accepted, hideText);
}

function keyOf(base: string, held: number): Key | undefined {
  const cursor = own(CURSOR_KEYS, base);
  const number = own(NUMBER_KEYS, base);
  const letter = cursor ?? own(LETTER_KEYS, base);
  if (letter && held) return () => `\x1b[1;${held + 1}${letter}`;
  if (letter) return (usesApplicationKeys) => `\x1b${cursor && !usesApplicationKeys ? '[' : 'O'}${letter}`;
  if (number) return () => `\x1b[${number}${held ? `;${held + 1}` : ''}~`;
  const character =
    own(CHARACTER_KEYS, base) ?? /^(?:Key(?=[A-Z])|Digit(?=\d))(.)$/.exec(base)?.[1]?.toLowerCase() ?? base;
  if ([...character].length !== 1) return undefined;
  const shifted = held & SHIFT ? withShift(character) : character;
  const sent = held & CONTROL ? withControl(shifted) : shifted;
  return () => (held & ALT ? ESCAPE_KEY : '') + sent;
}

function withShift(character: string): string {
  return character === '\t' ? '\x1b[Z' : (SHIFTED[UNSHIFTED.indexOf(character)] ?? character.toUpperCase());
}

function withControl(character: string): string {
  if (/^[ @-_a-z]$/.test(character)) return String.fromCharCode(character.charCodeAt(0) & 0x1f);
  return own({ '\x7f': '\b', '?': '\x7f', '/': '\x1f' }, character) ?? character;
}

function own<Value>(table: Record<string, Value>, name: string): Value | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}
