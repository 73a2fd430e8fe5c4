// Works for the options that draw output as a terminal does.
import { check, MB, time } from './measure.js';

const fs = process.getBuiltinModule('node:fs');

const stripping = (option) => async () => {
  const { captureExec } = await import('capture-exec');
  return async (file) => (await captureExec('cat', [file], { [option]: true })).stdout;
};

async function xterm() {
  const { Terminal } = (await import('@xterm/headless')).default;
  const { spawn } = await import('node:child_process');
  return async (file) => {
    const terminal = new Terminal({ convertEol: true, scrollback: 1e5, allowProposedApi: true });
    for await (const chunk of spawn('cat', [file]).stdout) terminal.write(chunk);
    await new Promise((resolve) => terminal.write('', resolve));
    const { active } = terminal.buffer;
    return Array.from({ length: active.length }, (_, y) => active.getLine(y).translateToString(true)).join('\n');
  };
}

/** As a test runner draws: a summary of six rows in colour, erased for each next one, and now and then a line that stays. */
function testRun(size) {
  const bytes = Buffer.alloc(size + 1000);
  let length = 0;
  for (let frame = 0; length < size; frame += 1) {
    const file = (name) => `\x1b[1m\x1b[33m ❯ \x1b[39m\x1b[22mtest/${name}.test.ts\x1b[2m ${frame % 50}/50\x1b[22m\n`;
    const totals = `\n\x1b[2m      Tests \x1b[22m\x1b[32m${frame} passed\x1b[39m\n\x1b[2m   Duration \x1b[22m${frame / 10}s\n`;
    const done = frame % 10 === 0 ? ` \x1b[32m✓\x1b[39m test/number-${frame}.test.ts\n` : '';
    length += bytes.write(
      `${done}${['first', 'second', 'third'].map(file).join('')}${totals}${'\x1b[1A\x1b[K'.repeat(6)}`,
      length,
    );
  }
  return bytes.subarray(0, length + bytes.write('needle\n', length));
}

function inputOf(file, text) {
  fs.writeFileSync(`${file}.input`, text);
  return `${file}.input`;
}

const againstProgress = (line) => ({
  contenders: { 'capture-exec': stripping('stripFrames'), stripProgress: stripping('stripProgress') },
  measure(run, file) {
    const text = line.repeat((100 * MB) / line.length);
    const input = inputOf(file, text);
    return time(async () => check((await run(input)) === text));
  },
});

export const drawing = {
  framesPlain: {
    title: 'stripFrames on 100 MB of plain lines',
    ...againstProgress('compiling one more of the many source files\n'),
  },
  framesColoured: {
    title: 'the same with a coloured word in each',
    ...againstProgress('\x1b[32mcompiling\x1b[39m one more of the many source files\n'),
  },
  framesRedrawn: {
    title: 'stripFrames on 20 MB of redrawn frames',
    contenders: { 'capture-exec': stripping('stripFrames'), '@xterm/headless': xterm },
    measure(run, file) {
      const input = inputOf(file, testRun(20 * MB));
      return time(async () => {
        const log = await run(input);
        check(log.includes('number-0.') && log.trimEnd().endsWith('needle') && !log.includes('Duration'));
      });
    },
  },
};
