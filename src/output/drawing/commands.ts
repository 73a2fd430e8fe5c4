import { COLOURS, ESCAPES, LONGEST_SEQUENCE } from '../text/escapes.js';

/** A control character or an escape sequence. */
export interface Command {
  /** As it was written. */
  token: string;
  /** The last character of a usual control sequence (ECMA-48), such as 'A' for a move up. For any other, the token. */
  name: string;
  /** Its parameters, or 0 where they are left out. */
  first: number;
  second: number;
  hasSeveral: boolean;
}

export interface Drawer {
  print(text: string): void;
  obey(command: Command): void;
}

/** The name of a CR that colours and then LF follow. */
export const RETURN_OF_ENDING = 'CR of CRLF';

const COLOURED_ENDING = new RegExp(`\\r${COLOURS}\\n`, 'y');
const TEXT = /[^\0-\x1f\x9b]+/y;
const ESC = 0x1b;
const CSI = 0x9b;

/** Takes output apart as a terminal does. */
export function interpret(output: string, drawer: Drawer): void {
  for (let start = 0, end = 0; start < output.length; start = end) {
    if (isText(output.charCodeAt(start))) {
      TEXT.lastIndex = start;
      end = TEXT.test(output) ? TEXT.lastIndex : output.length;
      drawer.print(output.slice(start, end));
    } else {
      const command = controlSequenceAt(output, start) ?? otherCommandAt(output, start);
      end += command.token.length;
      drawer.obey(command);
    }
  }
}

function isText(code: number): boolean {
  return code >= 0x20 && code !== CSI;
}

/** One with only numbers for parameters. `CSI ? J` and `CSI ? K` spare protected cells, and we have none. */
function controlSequenceAt(output: string, start: number): Command | undefined {
  const code = output.charCodeAt(start);
  if (code !== CSI && (code !== ESC || output[start + 1] !== '[')) return undefined;
  const from = start + (code === CSI ? 1 : 2);
  let first = 0;
  let second = 0;
  let separators = 0;
  for (let at = from; at < output.length && at <= from + LONGEST_SEQUENCE; at += 1) {
    const name = output[at] as string;
    const digit = output.charCodeAt(at) - 0x30;
    if (digit >= 0x10 && name <= '~')
      return { token: output.slice(start, at + 1), name, first, second, hasSeveral: separators > 0 };
    if (name === ';' || name === ':') separators += 1;
    else if (name === '?' && at === from && /^\d?[JK]/.test(output.slice(at + 1, at + 3))) continue;
    else if (digit < 0 || digit > 9) break;
    else if (separators === 0) first = 10 * first + digit;
    else if (separators === 1) second = 10 * second + digit;
  }
  return undefined;
}

function otherCommandAt(output: string, start: number): Command {
  const end = output.startsWith('\r\n', start) ? start + 2 : Math.max(ESCAPES.endOf(output, start), start + 1);
  const token = output.slice(start, end);
  COLOURED_ENDING.lastIndex = start;
  return {
    token,
    name: token === '\r' && COLOURED_ENDING.test(output) ? RETURN_OF_ENDING : token,
    first: 0,
    second: 0,
    hasSeveral: false,
  };
}
