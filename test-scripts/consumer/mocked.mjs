// Timers are faked before the first import, and then all that a test might stub is stubbed.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { mock } from 'node:test';
import exercise from './exercise.cjs';

mock.timers.enable();
const [library, matchers] = [await import('capture-exec'), await import('capture-exec/matchers')];

const stubbed = [
  [childProcess, 'spawn', 'execFileSync'],
  [fs, 'existsSync', 'openSync', 'readdirSync', 'readlinkSync'],
  [process, 'kill'],
];
for (const [target, ...names] of stubbed) for (const name of names) mock.method(target, name, () => undefined);
mock.method(process, 'cwd', () => '/no/such/folder');

const said = await exercise(library, matchers);
mock.reset();
console.log(said);
