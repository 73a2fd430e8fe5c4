import path from 'node:path';

/** Windows ignores the case of a variable's name. */
export function keyIgnoringCase(env: Record<string, unknown>, name: string): string {
  return Object.keys(env).find((key) => key.toUpperCase() === name.toUpperCase()) ?? name;
}

/** From `env`, or else our own, which in a worker thread is a plain object that minds case. */
export function readVariable(name: string, env: Record<string, string> = {}): string | undefined {
  return env[keyIgnoringCase(env, name)] ?? process.env[keyIgnoringCase(process.env, name)];
}

/** Never by a search, which begins in the current folder. */
export function systemProgram(name: string): string {
  return path.join(readVariable('SystemRoot') ?? 'C:\\Windows', 'System32', name);
}
