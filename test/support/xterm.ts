import { createEmulator } from '../../src/interactive/emulator.js';

/** The terminal after `output`, as `stripFrames` takes it: LF also returns the cursor. */
export async function drawnByXterm(output, size = { columns: 80, rows: 24 }) {
  const terminal = createEmulator(size);
  terminal.options.convertEol = true;
  terminal.options.scrollback = 10_000;
  await new Promise((resolve) => terminal.write(output, resolve));
  return terminal.buffer.active;
}

/** All that it holds, with wrapped rows joined. */
export async function heldByXterm(output, size?) {
  const buffer = await drawnByXterm(output, size);
  const rows = Array.from({ length: buffer.length }, (_, y) => buffer.getLine(y));
  return tidy(rows.map((row, y) => (row.isWrapped || y === 0 ? '' : '\n') + row.translateToString(true)).join(''));
}

/** Without the blanks that nobody sees. */
export const tidy = (text) => text.replace(/[ \r]+$/gm, '').trimEnd();
