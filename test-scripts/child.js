// The program that tests run: child.js <sub-command> [arguments]. Those that linger end by themselves in the end.
import { execFileSync } from 'node:child_process';
import { writeSync } from 'node:fs';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';

const LINGER_MS = 60_000;

const commands = {
  arguments: (...args) => process.stdout.write(JSON.stringify(args)),
  environment: () => process.stdout.write(JSON.stringify(process.env)),
  cat: () => process.stdin.pipe(process.stdout),
  print(stdout, stderr, code) {
    writeSync(1, stdout);
    writeSync(2, stderr);
    process.exitCode = Number(code);
  },
  alternate(count) {
    for (let index = 0; index < Number(count); index += 1) writeSync(1 + (index % 2), `${index}\n`);
  },
  'write-and-exit'(bytes, pieceSize = bytes) {
    const piece = Buffer.alloc(Number(pieceSize), 'x');
    for (let written = 0; written < Number(bytes); written += piece.length) process.stdout.write(piece);
    process.exit(0);
  },
  linger() {
    console.log(`pid ${process.pid}`);
    setTimeout(() => {}, LINGER_MS);
  },
  /** Starts a detached child that lingers, through one that exits; then lingers itself, or exits. */
  family(then, output = 'ignore') {
    const start = `const { pid } = require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, ${LINGER_MS})'],
      { detached: true, stdio: ['ignore', '${output === 'hold' ? 'inherit' : 'ignore'}', 'ignore'] }); console.log('pid ' + pid); process.exit()`;
    execFileSync(process.execPath, ['-e', start], { stdio: 'inherit' });
    if (then === 'exit') return;
    commands.linger();
    console.log('ready');
  },
  hex: (digits) => process.stdout.write(Buffer.from(digits, 'hex')),
  cwd: () => process.stdout.write(process.cwd()),
  server() {
    const server = createServer((_request, response) => response.end('hello'));
    server.listen(0, '127.0.0.1', () => console.log(`listening on port ${server.address().port}`));
    setTimeout(() => server.close(), LINGER_MS);
  },
  async prompt() {
    process.stdout.write('Name? ');
    for await (const name of createInterface({ input: process.stdin })) process.stdout.write(`Hello, ${name}\nName? `);
  },
};

const [name, ...args] = process.argv.slice(2);
await commands[name](...args);
