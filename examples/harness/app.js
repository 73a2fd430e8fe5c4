// The program under test. It exports its entry function, so that tests can also run it without starting Node.
import { execFileSync } from 'node:child_process';
import { createServer } from 'node:http';
import { Command } from 'commander';

async function setUp() {
  const { input, select } = await import('@inquirer/prompts');
  const name = await input({ message: 'Project name?' });
  const language = await select({ message: 'Language?', choices: ['JavaScript', 'TypeScript'] });
  console.log(`Created ${name} in ${language}`);
}

function serve() {
  const server = createServer((_request, response) => response.end('pong'));
  server.listen(0, '127.0.0.1', () => console.log(`listening on port ${server.address().port}`));
}

export function main() {
  const program = new Command('app');
  program.command('greet <name>').action((name) => console.log(`Hello, ${name}`));
  program.command('branch').action(() => console.log(`On ${execFileSync('git', ['branch', '--show-current'])}`.trim()));
  program.command('init').action(setUp);
  program.command('serve').action(serve);
  return program.parseAsync();
}
