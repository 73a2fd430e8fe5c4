import { SEQUENCE } from '../text/escapes.js';
import { Row } from './row.js';

const TOKEN = new RegExp(`${SEQUENCE.source}|([^\\0-\\x1f\\x9b]+)|.`, 'gs');
const COMMAND = /^(?:\x1b\[|\x9b)([\d;:]*)([@-~])$/;

const SAVES = ['\x1b7', '\x1b[s'];
const RESTORES = ['\x1b8', '\x1b[u'];
const FULL_RESET = '\x1bc';

/** These take the cursor to another row. */
const VERTICAL = 'ABEFHdf';

/** Whether a line has anything that `draw` acts on, beyond colours and an erasure to the right. */
export const REDRAW = /[\r\x08]|\x1b[8c]|\x1b\[(?:[\d;]*[@CDEFGHLMPXaf`u]|[12][JK])/;

/**
 * What a terminal would show of one line, and the column that its cursor would be in. Other rows are not known, so text
 * after a move up or down stays in the line, unless the cursor is restored afterwards, as for a status bar.
 */
export function draw(line: string): { text: string; cursor: number } {
  const own = new Row();
  const lastRestore = Math.max(...RESTORES.map((each) => line.lastIndexOf(each)));
  let row = own;
  let saved: number | undefined;
  for (const { 0: token, 1: text, index } of line.matchAll(TOKEN)) {
    const [, parameters = '', command] = (text === undefined && COMMAND.exec(token)) || [];
    if (text) {
      for (const character of text) row.print(character);
    } else if (SAVES.includes(token)) {
      saved = own.cursor;
    } else if (RESTORES.includes(token)) {
      row = own;
      row.moveTo(saved ?? 0);
    } else if (command) {
      if (VERTICAL.includes(command) && saved !== undefined && index < lastRestore) row = new Row();
      obey(row, command, parameters, token);
    } else {
      obeyControl(row, token);
    }
  }
  return { text: own.text(), cursor: own.cursor };
}

function obeyControl(row: Row, token: string): void {
  if (token === '\r' || token === FULL_RESET) row.moveTo(0);
  if (token === FULL_RESET) row.eraseFrom(0);
  if (token === '\b') row.moveTo(row.cursor - 1);
  if (token === '\t') row.tab();
}

/** The control sequences of ECMA-48, by their last character. */
function obey(row: Row, command: string, parameters: string, token: string): void {
  const [first = 0, second = 0] = parameters.split(';').map((each) => Number(each) || 0);
  const count = first || 1;
  if (command === 'm') row.colour(token);
  else if ('G`'.includes(command)) row.moveTo(first - 1);
  else if ('Hf'.includes(command)) row.moveTo(second - 1);
  else if ('Ca'.includes(command)) row.moveTo(row.cursor + count);
  else if (command === 'D') row.moveTo(row.cursor - count);
  else if ('EFLM'.includes(command)) row.moveTo(0);
  else if (command === 'X') row.erase(count);
  else if (command === 'P') row.splice(count, 0);
  else if (command === '@') row.splice(0, count);
  else if ('JK'.includes(command) && first === 1) row.eraseToCursor();
  else if ('JK'.includes(command) && first < 3) row.eraseFrom(first === 0 ? row.cursor : 0);
  // Inserting or deleting a line takes this one away.
  if ('LM'.includes(command)) row.eraseFrom(0);
}
