import { path } from '../../base/node.js';
import { type Environment, type Variables, variableOf } from '../environment.js';

/** Windows ignores the case of a variable's name. */
export function keyIgnoringCase(env: Variables, name: string): string {
  return Object.keys(env).findLast((key) => key.toUpperCase() === name.toUpperCase()) ?? name;
}

/** From `env`, or else our own, which in a worker thread is a plain object that minds case. */
export function readVariable(name: string, env?: Environment): string | undefined {
  return (env && variableOf(env, name, keyIgnoringCase)) ?? process.env[keyIgnoringCase(process.env, name)];
}

/** Never by a search, which begins in the current folder. */
export function systemProgram(name: string): string {
  return path.join(readVariable('SystemRoot') ?? 'C:\\Windows', 'System32', name);
}
