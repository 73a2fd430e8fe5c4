// The program under test: a command-line tool that can also be a server.
import { createServer } from 'node:http';

const [command, name] = process.argv.slice(2);

if (command === 'greet') {
  console.log(`Hello, ${name}`);
} else if (command === 'serve') {
  const server = createServer((_request, response) => response.end('pong'));
  server.listen(0, '127.0.0.1', () => console.log(`listening on port ${server.address().port}`));
} else {
  console.error('usage: app greet NAME | app serve');
  process.exitCode = 2;
}
