import fs from 'node:fs';
import { captureExec, startTerminal } from 'capture-exec';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  compile,
  endAfterTest,
  hasGcc,
  hasKoffi,
  isAlive,
  launchers,
  NODE,
  pidsIn,
  play,
  scenario,
  scratch,
  scratchFile,
  script,
  sh,
} from '../support/index.js';

const prompts = (name) => [NODE, [script('prompts.js'), name]];

describe.runIf(hasKoffi).each(launchers)('%s', (launcher) => {
  // Under CI, Ink draws only its last frame.
  const start = (command, args = [], options = {}) =>
    startTerminal(command, args, { launcher, env: { CI: undefined }, timeout: 40_000, ...options });

  test.each([
    ['inquirer', '✔ Colour? blue\n✔ Password? ******\nblue 6'],
    ['clack', '│\n◇  Colour?\n│  blue\n│\n◇  Password?\n│  ▪▪▪▪▪▪\nblue 6'],
  ])('answers the prompts of %s, and the screen has no redraws', async (name, screen) => {
    await using app = await start(...prompts(name));
    await app.waitForScreen('blue');
    await app.press('ArrowDown', 'ArrowDown', 'Enter');
    await app.waitForScreen('Password?');
    await app.type('s3cret\n');
    expect([(await app.result).success, await app.screen()]).toEqual([true, screen]);
  });

  test('drives an Ink list', async () => {
    await using app = await start(...prompts('ink'));
    await app.waitForScreen('Colour?');
    await app.press('ArrowDown');
    await app.waitForScreen('> green');
    await app.press('Enter');
    expect([(await app.result).success, await app.screen()]).toEqual([true, 'Picked green']);
  });

  test.skipIf(!hasGcc)('sees a C prompt that was never flushed', async () => {
    await using app = await start(
      compile('int main() { char name[9]; printf("Name: "); scanf("%8s", name); printf("Hi %s\\n", name); }'),
    );
    await app.waitFor('Name: ');
    await app.type('Ada\n');
    expect(await app.result).toMatchObject({ success: true, stdout: 'Name: Ada\r\nHi Ada\r\n', stderr: '' });
  });

  test('is the controlling terminal, also of a program that has closed its descriptors', async () => {
    await using app = await start(
      ...sh('exec <&- >&- 2>&-; sleep 0.05; printf "Sure? " >/dev/tty; read a </dev/tty; exit $a'),
    );
    await app.waitForScreen('Sure?');
    await app.type('7\n');
    expect((await app.result).exitCode).toBe(7);
  });

  test("drives Node's REPL, which Control+D ends", async () => {
    await using repl = await start(NODE, [], { env: { NODE_REPL_HISTORY: '' } });
    await repl.waitForScreen(/^>$/m);
    await repl.type('6 * 7\n');
    await repl.waitForScreen(/^42\n>$/m);
    await repl.press('Control+D');
    expect((await repl.result).success).toBe(true);
  });

  test('drives less, on the alternate screen and with the arrow keys that it asks for', async () => {
    const file = scratchFile(Array.from({ length: 50 }, (_, index) => `line ${index}\n`).join(''));
    await using app = await start(...sh('echo before; less "$1"', file), {
      rows: 5,
      env: { LESS: '', LESSHISTFILE: '-' },
    });
    await app.waitForScreen('line 3');
    await app.press('ArrowDown', 'ArrowDown');
    await app.waitForScreen(/^line 2\n.*line 5\n:/s);
    await app.press('q');
    await app.result;
    expect(await app.screen()).toBe('before');
  });

  test('each key arrives by itself', async () => {
    const keys = {
      Enter: '\r',
      ArrowUp: '\x1b[A',
      'Shift+Tab': '\x1b[Z',
      F1: '\x1bOP',
      F5: '\x1b[15~',
      'Control+ArrowLeft': '\x1b[1;5D',
      'Alt+b': '\x1bb',
      'Shift+KeyA': 'A',
      'Control+C': '\x03',
      '+': '+',
      é: 'é',
      Escape: '\x1b',
    };
    await using app = await start(...prompts('keys'));
    await app.waitFor('ready');
    await expect(app.press('a', 'Entr')).rejects.toMatchObject({
      code: 'ERR_INVALID_OPTION',
      message: expect.stringContaining('Entr'),
    });
    await app.press(...Object.keys(keys), 'q');
    expect(
      (await app.result).stdout
        .split('\r\n')
        .slice(1, -1)
        .map((line) => JSON.parse(line)),
    ).toEqual(Object.values(keys));
    await expect(app.type('late')).rejects.toMatchObject({ code: 'ERR_COMMAND_ENDED' });
  });

  test.each([
    ["the cursor's position, counting wide characters twice", '日本\x1b[6n', 'R', '日本 [1;5'],
    ['the same, with emoji and a mark', '✅🚀e\u0301\x1b[6n', 'R', '✅🚀e\u0301 [1;6'],
    ['its size', '\x1b[18t', 't', ' [8;24;80'],
    ['its background', '\x1b]11;?\x07', '/', ' ]11;rgb:0000'],
  ])('answers a question for %s', async (_, question, end, screen) => {
    const line = 'stty -echo; printf %s "$1"; read -rd "$2" answer; echo " $answer" | tr -d "\\033"';
    const app = await start('bash', ['-c', line, 'bash', question, end]);
    await app.result;
    expect(await app.screen()).toBe(screen);
  });

  test('Backspace takes back a whole character', async () => {
    await using app = await start(...sh('read line; echo "<$line>"'));
    await app.type('aé日');
    await app.press('Backspace', 'Backspace', 'Enter');
    expect(await app.result).toMatchObject({ stdout: expect.stringContaining('<a>'), warnings: [] });
  });

  test('a program gets the name that it was called by', async () => {
    const app = await start('sh', ['-c', 'echo $0']);
    expect((await app.result).stdout).toBe('sh\r\n');
  });

  test.each([
    ['-dashed', 'plain'],
    ['tool', '50%builtin'],
  ])('finds %s in a folder named %s, which a shell would not', async (name, folderName) => {
    const folder = `${scratch()}/${folderName}`;
    fs.mkdirSync(folder);
    fs.writeFileSync(`${folder}/${name}`, '#!/bin/sh\necho found', { mode: 0o755 });
    expect((await (await start(name, [], { env: { PATH: folder } })).result).stdout).toBe('found\r\n');
  });

  test("has a type of its own and none of the caller's size, and env wins", async () => {
    onTestFinished(() => vi.unstubAllEnvs());
    for (const name of ['TERM', 'COLUMNS', 'LINES']) vi.stubEnv(name, '7');
    const show = async (env) => (await (await start('printenv', ['TERM', 'COLUMNS', 'LINES'], { env })).result).stdout;
    expect(await show({})).toBe('xterm-256color\r\n');
    expect(await show({ TERM: 'vt100', LINES: '9' })).toBe('vt100\r\n9\r\n');
  });

  test('Control+C is SIGINT, Control+D an end of file, and resize a SIGWINCH', async () => {
    const line = 'trap "stty size" WINCH; echo $TERM $COLUMNS; cat; sleep 60 & echo eof; wait; wait';
    await using app = await start('sh', ['-c', line], { columns: 40, rows: 10 });
    await app.waitForScreen(/^xterm-256color$/);
    await app.press('Control+D');
    await app.waitFor('eof');
    app.resize(100, 30);
    await app.waitFor('30 100');
    await app.press('Control+C');
    expect((await app.result).signal).toBe('SIGINT');
  });

  test('Control+C arrives even as the very first thing', async () => {
    for (let round = 0; round < 20; round += 1) {
      await using app = await start('cat', [], { timeout: 5000 });
      await app.press('Control+C');
      expect((await app.result).signal).toBe('SIGINT');
    }
  });

  test('the screen has scrollback, hides secrets across rows, and is shown when a wait fails', async () => {
    await using app = await start(...sh('seq 3; echo "a key: hunter2hunter2 !"; read x'), {
      columns: 10,
      rows: 3,
      redact: 'hunter2hunter2',
    });
    await app.waitForScreen('!');
    expect([await app.screen({ scrollback: true }), /hun|ter/.test(await app.screen())]).toEqual([
      '1\n2\n3\na key: *** !',
      false,
    ]);
    await expect(app.waitForScreen('never', { timeout: 20 })).rejects.toMatchObject({
      code: 'ERR_WAIT_TIMEOUT',
      message: expect.stringMatching(/did not show "never".*\nscreen:\n.*\*\*\*/s),
    });
    await app.press('Enter');
    await expect(app.waitForScreen('never')).rejects.toMatchObject({ code: 'ERR_COMMAND_ENDED' });
  });

  test('a wait matches across wrapped rows, and the blanks before the cursor', async () => {
    const path = `/tmp/${'folder/'.repeat(12)}file`;
    await using app = await start(...sh('echo "Wrote $1"; echo next; printf "Password: "; read x', path));
    await app.waitForScreen('Password: ');
    expect((await app.waitForScreen(/Wrote (\S+file)$/m))[1]).toBe(path);
    await app.waitForScreen(/Password:$/);
    expect([(await app.screen()).split('\n').length, await app.screen({ unwrap: true })]).toEqual([
      4,
      `Wrote ${path}\nnext\nPassword:`,
    ]);
    await expect(app.waitForScreen('filenext', { timeout: 20 })).rejects.toMatchObject({ code: 'ERR_WAIT_TIMEOUT' });
  });

  test('a blank or a wide character at the end of a row survives unwrapping', async () => {
    const app = await start('printf', ['abcd efg\nabcd日本'], { columns: 5 });
    await app.result;
    expect(await app.screen({ unwrap: true })).toBe('abcd efg\nabcd日本');
  });

  test('no other command inherits the terminal, and a terminated worker gives it back', async () => {
    await using app = await start(...sh('echo ready; read line'));
    await app.waitFor('ready');
    const { stdout } = await captureExec('ls', ['-l', '/proc/self/fd/', `/proc/${app.pid}/fd/`], { launcher });
    expect(stdout.match(/\d+(?= -> \/dev\/pt)/g)).toEqual(['0', '1', '2']);
    expect((await play(scenario('caller.js', 'terminalsOfWorker', { options: { launcher } }))).report).toEqual([1, 0]);
  });

  test('leaving the block ends the whole tree', async () => {
    let pids = [];
    {
      await using app = await start(script('tree.sh'), [], { killGrace: 100 });
      await app.waitFor('ready');
      pids = pidsIn(app.outputSoFar().stdout);
      endAfterTest(pids);
    }
    expect(pids.map(isAlive)).toEqual(Array(5).fill(false));
  });
});

test.runIf(hasKoffi)('50 MB on a terminal keep memory flat', async () => {
  const { report } = await play(scenario('caller.js', 'floodedTerminal', { bytes: 5e7 }, ['--expose-gc']));
  expect(report.screen).toMatch(/done$/);
  expect(report.grownBy).toBeLessThan(20e6);
});
