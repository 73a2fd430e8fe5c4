// The program under test. It exports its entry function, so that tests can also run it without starting Node.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Command } from 'commander';

async function setUp() {
  const { input, select } = await import('@inquirer/prompts');
  const name = await input({ message: 'Project name?' });
  const language = await select({ message: 'Language?', choices: ['JavaScript', 'TypeScript'] });
  console.log(`Created ${name} in ${language}`);
}

function save(folder) {
  const file = join(folder, 'notes.txt');
  const began = Date.now();
  writeFileSync(file, 'Nothing yet\n');
  console.log(`Wrote ${file} in ${Date.now() - began} ms`);
}

function serve() {
  const server = createServer((_request, response) => response.end('pong'));
  server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () =>
    console.log(`listening on port ${server.address().port}`),
  );
}

export function main() {
  const program = new Command('app');
  program.command('greet <name>').action((name) => console.log(`Hello, ${name}`));
  program.command('branch').action(() => console.log(`On ${execFileSync('git', ['branch', '--show-current'])}`.trim()));
  program.command('init').action(setUp);
  program.command('save <folder>').action(save);
  program.command('serve').action(serve);
  return program.parseAsync();
}
