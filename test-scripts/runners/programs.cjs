// Small programs, each with what it is given. `node programs.cjs NAME ...` runs one as a real process.
const { createInterface } = require('node:readline');
const { Readable } = require('node:stream');
const { setTimeout } = require('node:timers');
const { setTimeout: delay } = require('node:timers/promises');

// As many programs do, when they are loaded.
const { argv, env, exit, stdin, stdout, stderr } = process;
const write = stdout.write.bind(stdout);

require('./listens-for-signal.cjs');

const forever = () => new Promise(() => {});

function commander() {
  const program = new (require('commander').Command)('greet').version('1.2.3').option('--name <name>');
  return program.action(({ name }) => delay(1).then(() => console.log(`Hello, ${name}`))).parseAsync();
}

function yargs(args) {
  return require('yargs/yargs')(args)
    .scriptName('greet')
    .version('1.2.3')
    .strict()
    .command('$0', 'greets', { name: { type: 'string' } }, ({ name }) =>
      delay(1).then(() => console.log(`Hello, ${name}`)),
    )
    .parseAsync();
}

const USES = {
  help: ['--help'],
  version: ['--version'],
  'a bad flag': ['--nmae'],
  'an async action': ['--name', 'Ada'],
};

const programs = {
  ...Object.fromEntries(
    [commander, yargs].flatMap((main) =>
      Object.entries(USES).map(([use, args]) => [`${main.name}: ${use}`, { main, args }]),
    ),
  ),
  "commander's parse, which drops the promise of its action"() {
    const action = () => delay(30).then(() => console.log('acted') || process.exit(3));
    new (require('commander').Command)().action(action).parse();
  },
  'work that it does not hand back'() {
    const { promisify } = require('node:util');
    (async () => {
      await require('node:fs').promises.readFile(__filename);
      await promisify(require('node:zlib').gzip)('text');
      await promisify(require('node:crypto').pbkdf2)('a', 'b', 1000, 8, 'sha1');
      await require('node:crypto').subtle.digest('SHA-256', Buffer.alloc(1e6));
      require('node:crypto').pbkdf2Sync('a', 'b', 1, 8, 'sha1');
      await require('node:dns').promises.lookup('localhost');
      console.log(
        (await promisify(require('node:child_process').execFile)('echo', ['child'])).stdout,
        process.argv.length,
      );
    })();
  },
  beforeExit() {
    let rounds = 0;
    process.on('beforeExit', (code) => {
      console.log('beforeExit', code);
      if (rounds++ < 2) setTimeout(() => (process.exitCode = 20 + rounds), 1);
    });
  },
  'beforeExit with brief work that a promise starts'() {
    process.once('beforeExit', async () => {
      await null;
      setTimeout(() => process.once('beforeExit', () => (process.exitCode = 7)), 1);
      // Now the timer is due in the next turn.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    });
  },
  'beforeExit with work that a promise cancels'() {
    process.once('beforeExit', async () => {
      process.once('beforeExit', () => (process.exitCode = 7));
      const timer = setTimeout(() => {}, 1000);
      await null;
      clearTimeout(timer);
    });
  },
  'a timer that is not referenced': () => void setTimeout(() => process.exit(1), 60).unref(),
  'hooks of signal-exit'() {
    const { onExit } = require('signal-exit');
    onExit((code) => void console.log('last', code), { alwaysLast: true });
    onExit((code, signal) => void console.log('first', code, signal));
    onExit(() => void console.log('removed'))();
    process.exitCode = 14;
  },
  'a signal to itself': () => console.log('before') || process.kill(process.pid, 'SIGTERM'),
  'SIGINT to itself': () => process.kill(process.pid, 'SIGINT'),
  'a signal to itself that a module has handled since before the call'() {
    setTimeout(() => {}, 500);
    process.kill(process.pid, 'SIGALRM');
  },
  'a signal that a hook of signal-exit handles'() {
    require('signal-exit').onExit((code, signal) => !console.log('hook', code, signal));
    setTimeout(() => console.log('lives on') || process.exit(17), 100);
    process.kill(process.pid, 'SIGTERM');
  },
  'a throw from queueMicrotask': () => queueMicrotask(() => JSON.parse('{')),
  'an exit from queueMicrotask': () => queueMicrotask(() => process.exit(18)),
  'a signal to itself that it handles'() {
    process.on('SIGINT', (signal) => console.log(signal) || process.exit(15));
    setTimeout(() => {}, 500);
    process.kill(process.pid, 'SIGINT');
  },
  ...Object.fromEntries(
    ['a keypress prompt', 'another keypress prompt'].map((name) => [
      name,
      {
        async main() {
          const prompt = createInterface({ input: stdin, output: stdout, terminal: true });
          console.log(await new Promise((resolve) => prompt.question('Name? ', resolve)));
          prompt.close();
        },
        options: { input: 'Ada\r' },
      },
    ]),
  ),
  ...Object.fromEntries(
    ['a module that listens as it loads', 'the same module again'].map((name) => [
      name,
      { main: () => require('./listens-once.cjs'), options: { env: { A: 'loud' } } },
    ]),
  ),
  'exit from the function'() {
    console.error('usage');
    process.exit(2);
    console.log('never');
  },
  async 'exit after an await'() {
    await delay(1);
    process.exit('3');
  },
  'exit from a timer': () => setTimeout(() => process.exit(260), 1) && forever(),
  "exit from a stream's handler": () => Readable.from(['a']).on('data', () => process.exit(5)) && forever(),
  async 'exit inside a try whose catch exits again'() {
    try {
      process.exit(6);
    } catch {
      console.error('caught');
      await delay(30);
      console.log('LATE');
      write('LATE');
      process.exit(1);
    }
  },
  'exit while a timer is pending'() {
    setTimeout(() => console.log('LATE') || process.exit(9), 20);
    process.exit();
  },
  'exit by an earlier reference': () => write('bye\n') && exit(8),
  'exit by an earlier reference, from a timer': () => setTimeout(() => exit(9), 1) && forever(),
  exitCode() {
    console.log(process.exitCode);
    process.exitCode = 4;
  },
  'a listener for the exit'() {
    process.once('exit', (code) => {
      console.log('exiting with', code);
      process.exitCode = 10;
    });
  },
  'a throw'() {
    console.log('before');
    throw new TypeError('thrown');
  },
  'a rejection': () => delay(1).then(() => Promise.reject(new Error('rejected'))),
  'a rejection that nobody handles': () => void Promise.reject(new Error('floating')),
  'a throw from a timer': () =>
    setTimeout(() => {
      throw new Error('from a timer');
    }, 1) && forever(),
  'its own handler for errors'() {
    process.on('uncaughtException', ({ message }) => console.error(`handled ${message}`) || process.exit(11));
    setTimeout(() => JSON.parse('{'), 1);
    return forever();
  },
  'stdin by for await': {
    async main() {
      for await (const chunk of stdin) stdout.write(String(chunk).toUpperCase());
    },
    options: { input: 'abc\n'.repeat(1e5) },
  },
  'stdin by events': {
    main() {
      let text = '';
      process.stdin.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      process.stdin.on('end', () => console.log(text.length, stdin.isTTY));
    },
    options: { input: ['é', 'x'.repeat(3e5)] },
  },
  "exit from stdin's handler": {
    main: () => stdin.on('data', (chunk) => String(chunk).includes('q') && process.exit(12)) && forever(),
    options: { input: `${'x'.repeat(1e6)}q` },
  },
  'stdin by readline': {
    async main() {
      for await (const line of createInterface({ input: stdin })) console.log(line.length);
    },
    options: { inputFile: __filename },
  },
  'stdin at its end': () => new Promise((resolve) => stdin.on('end', resolve).resume()),
  'stdin piped to stdout': {
    main: () => require('node:stream/promises').pipeline(stdin, stdout),
    options: { input: 'piped' },
  },
  'arguments and env': {
    main: (args) => console.log(args, argv.slice(-2), env.A, process.env.PATH, env.NO_COLOR),
    args: ['a b', ''],
    options: { env: { A: 'set', PATH: undefined }, color: false },
  },
  cwd: {
    main: () => console.log(process.cwd(), env.PWD, require('node:fs').existsSync('programs.cjs')),
    options: { cwd: __dirname },
  },
  'no terminal': () => console.log(stdout.isTTY, stderr.isTTY, stdout.columns, typeof stdout.cursorTo),
  'a terminal': {
    main: () =>
      console.log(stdout.isTTY, stderr.isTTY, stdout.columns, process.stdout.rows, env.PAGER) || stdout.cursorTo(2),
    options: { terminal: { columns: 50 }, color: true },
  },
};

module.exports = Object.entries({
  ...programs,
  ...require('./shared-work.cjs').programs,
  ...require('./published.cjs'),
}).map(([name, program]) => ({
  name,
  args: [],
  ...(program.main ? program : { main: program }),
}));

if (require.main === module) {
  const [name] = argv.splice(2, 1);
  module.exports.find((program) => program.name === name).main(argv.slice(2));
}
