import { type Command, interpret } from './commands.js';
import { RESET, type Sgr, sgrText, sgrWith } from './sgr.js';

/** What text is drawn with. */
export interface Pen {
  readonly sgr: Sgr;
  /** The sequence that began it, or none. */
  readonly link: string;
}

export const PLAIN: Pen = { sgr: undefined, link: '' };

/** OSC 8, with an address of a length that terminals take. An empty address ends the link. */
const LINK = /^\x1b\]8;[^;]{0,256};(.{0,2083})(?:\x07|\x1b\\)$/;

export function penWith(pen: Pen, command: Command): Pen {
  if (command.name === 'm') return { sgr: sgrWith(pen.sgr, command), link: pen.link };
  const address = LINK.exec(command.token)?.[1];
  return address === undefined ? pen : { sgr: pen.sgr, link: address && command.token };
}

export function penAfter(before: Pen, output: string): Pen {
  let pen = before;
  const obey = (command: Command): void => {
    pen = penWith(pen, command);
  };
  if (output.includes('\x1b')) interpret(output, { print() {}, obey });
  return pen;
}

/** The sequences that change one pen for another. */
export function switchPen(from: Pen, to: Pen): string {
  const before = sgrText(from.sgr);
  const after = sgrText(to.sgr);
  const sgr = before === after ? '' : (before && RESET) + after;
  if (from.link === to.link) return sgr;
  const linkEnd = from.link && `\x1b]8;;${from.link.endsWith('\x07') ? '\x07' : '\x1b\\'}`;
  return linkEnd + sgr + to.link;
}
