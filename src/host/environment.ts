/** `undefined` removes a variable. */
export type Variables = Record<string, string | undefined>;

/** A program's variables, kept as changes: copying `process.env` is slow, and the native launcher does without. */
export interface Environment {
  /** Whether the changes are made to this process's variables, or to none. */
  inherits: boolean;
  changes: Variables;
}

/** Gives the key under which a record holds a variable. */
export type KeyOf = (variables: Variables, name: string) => string;

export const exactKey: KeyOf = (_variables, name) => name;

export function variableOf({ inherits, changes }: Environment, name: string, keyOf: KeyOf): string | undefined {
  const key = keyOf(changes, name);
  if (Object.hasOwn(changes, key)) return changes[key];
  return inherits ? process.env[keyOf(process.env, name)] : undefined;
}

export function copyVariables(env: NodeJS.ProcessEnv): Record<string, string> {
  const all: Record<string, string> = Object.create(null);
  // Not `keys`, which asks the system about each one once more.
  for (const name of Object.getOwnPropertyNames(env)) {
    const value = env[name];
    if (value !== undefined) all[name] = value;
  }
  return all;
}

export function listVariables({ inherits, changes }: Environment, keyOf: KeyOf): Record<string, string> {
  const all = copyVariables(inherits ? process.env : {});
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) delete all[keyOf(all, name)];
    else all[keyOf(all, name)] = value;
  }
  return all;
}
