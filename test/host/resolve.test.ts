import { expect, test } from 'vitest';
import { resolveProgram } from '../../src/host/posix/resolve.js';

test('the values that are carried past the shell are in no command line', () => {
  const changes = { PATH: '/bin', PS1: 'hunter2', IFS: 'hunter2', DYLD_X: 'hunter2', 'DYLD_;echo': 'x' };
  const request = { file: 'cat', args: [], env: { inherits: false, changes }, terminal: '/dev/tty' };
  const commandLine = resolveProgram(request, () => true).args.join(' ');
  expect(commandLine).toMatch(/PS1.*IFS.*DYLD_X/);
  expect(commandLine).not.toMatch(/hunter2|echo/);
});
