// Published commands. `bin` is what a real process runs, and `main` does what that file does, as often as it is called.
const path = require('node:path');

// Node's own loader, since Jest's cannot load an ES module.
const realProcess = require('node:vm').runInThisContext('process');
const load = realProcess.getBuiltinModule('node:module').createRequire(__filename);

const inPackage = (file) => path.join(__dirname, '../../node_modules', file);
const fixture = (name) => path.join(__dirname, 'fixtures', name);

function loadAgain(file) {
  delete load.cache[file];
  load(file);
}

const COMMANDS = {
  prettier: {
    bin: inPackage('prettier/bin/prettier.cjs'),
    main: () => void load(inPackage('prettier/internal/legacy-cli.mjs')).run(),
    file: [fixture('data.json5')],
    failure: [fixture('missing.js')],
    stdin: [['--parser', 'babel'], 'let   a=1'],
  },
  marked: {
    bin: inPackage('marked/bin/marked.js'),
    main: () => void load(inPackage('marked/bin/main.js')).main(realProcess),
    file: ['-i', fixture('data.json5')],
    failure: ['-i', fixture('missing.md')],
    stdin: [[], '# Title'],
  },
  json5: {
    bin: inPackage('json5/lib/cli.js'),
    main: () => loadAgain(inPackage('json5/lib/cli.js')),
    file: [fixture('data.json5')],
    failure: [fixture('spec.cjs')],
    stdin: [[], '{ a: 1 }'],
  },
  mocha: {
    bin: inPackage('mocha/bin/mocha.js'),
    main() {
      delete load.cache[fixture('spec.cjs')];
      load(inPackage('mocha/lib/cli/cli.js')).main();
    },
    file: ['-R', 'tap', '-f', 'passes', fixture('spec.cjs')],
    failure: ['-R', 'tap', '-f', 'fails', fixture('spec.cjs')],
    stdin: [['-R', 'tap', '-f', 'reads', fixture('spec.cjs')], 'typed'],
  },
};

module.exports = Object.fromEntries(
  Object.entries(COMMANDS).flatMap(([name, { bin, main, file, failure, stdin }]) =>
    ['first', 'second'].flatMap((round) => [
      [`${name}: a file, ${round} time`, { bin, main, args: file }],
      [`${name}: a failure, ${round} time`, { bin, main, args: failure, fails: true }],
      [`${name}: stdin, ${round} time`, { bin, main, args: stdin[0], options: { input: stdin[1] } }],
    ]),
  ),
);
