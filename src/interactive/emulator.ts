import type { IUnicodeVersionProvider, Terminal } from '@xterm/headless';
import { type Cancel, realTimers } from '../base/clock.js';
import { explained, isOutOfDescriptors, messageOf, refuse } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { fs, path, realProcess } from '../base/node.js';
import type { TerminalSize } from '../base/vocabulary.js';
import { findPackage } from '../host/packages.js';
import { columnsOf } from '../output/drawing/columns.js';
import { isTag } from './secret-cells.js';

const SCROLLBACK_ROWS = 1000;

/** White on black, by the numbers of the sequences that ask for the text's colour and the background's. */
const COLOURS = { 10: 'ffff/ffff/ffff', 11: '0000/0000/0000' };

/** xterm's own table is from before emoji were wide. */
const WIDTHS: IUnicodeVersionProvider = {
  version: 'current',
  wcwidth: widthOf,
  // Bit 0 says that it joins the cell before, and the next two are the width of the cell.
  charProperties(code: number, preceding: number): number {
    const width = widthOf(code);
    const precedingWidth = (preceding >> 1) & 3;
    return width === 0 && precedingWidth > 0 ? (precedingWidth << 1) | 1 : width << 1;
  },
};

const xterm = lazy(loadXterm);

/** Its answers to a program's questions come through `onData`. */
export function createEmulator({ columns, rows }: TerminalSize): Terminal {
  const terminal = new (xterm().Terminal)({
    cols: columns,
    rows,
    scrollback: SCROLLBACK_ROWS,
    allowProposedApi: true,
    logLevel: 'off',
    windowOptions: { getWinSizeChars: true },
  });
  terminal.unicode.register(WIDTHS);
  terminal.unicode.activeVersion = WIDTHS.version;
  boundCounts(terminal);
  for (const [number, colour] of Object.entries(COLOURS)) {
    terminal.parser.registerOscHandler(Number(number), (request) => {
      if (request === '?') terminal.input(`\x1b]${number};rgb:${colour}\x1b\\`, false);
      return true;
    });
  }
  return terminal;
}

function widthOf(code: number): 0 | 1 | 2 {
  return isTag(code) ? 0 : columnsOf(code);
}

/** The public `parser.registerCsiHandler` gives a copy of the parameters. This one, which it calls, gives xterm's own. */
interface Core {
  registerCsiHandler(id: { final: string }, handler: (parameters: { params: Int32Array }) => boolean): unknown;
}

/** xterm repeats these commands as often as their number says, though past a screenful that changes nothing on the screen. */
function boundCounts(terminal: Terminal): void {
  const bound = (finals: string, limit: (count: number) => number): void => {
    for (const final of finals)
      (terminal as Terminal & { _core: Core })._core.registerCsiHandler({ final }, ({ params }) => {
        params[0] = Math.min(params[0] as number, limit(params[0] as number));
        return false;
      });
  };
  // Scroll up and down, and insert and delete lines.
  bound('STLM', () => terminal.rows);
  // Tab forward and back.
  bound('IZ', () => terminal.cols);
  // Repeat the last character. It ends in the same column.
  bound('b', (count) => terminal.cols * terminal.rows + (count % terminal.cols));
}

/**
 * It is large, and of no use without koffi, so like koffi it stays a package of its own. It is not required, because it
 * draws from `setTimeout`, and must be given one that fake timers leave alone.
 */
function loadXterm(): typeof import('@xterm/headless') {
  const scope = {
    exports: {},
    setTimeout: (callback: () => void, ms = 0): Cancel => realTimers.after(ms, callback),
    clearTimeout: (cancel: unknown): void => {
      if (typeof cancel === 'function') cancel();
    },
  };
  try {
    const filename = path.join(findPackage('@xterm/headless'), 'lib-headless/xterm-headless.js');
    const { compileFunction } = realProcess.getBuiltinModule('node:vm');
    compileFunction(fs.readFileSync(filename, 'utf8'), Object.keys(scope), { filename })(...Object.values(scope));
    return scope.exports as typeof import('@xterm/headless');
  } catch (error) {
    if (isOutOfDescriptors(error)) throw explained('cannot load @xterm/headless', error);
    refuse('startTerminal', `it needs @xterm/headless, which did not load (${messageOf(error)})`);
  }
}
