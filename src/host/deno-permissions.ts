interface DenoGlobal {
  permissions: { querySync(permission: { name: string }): { state: string; partial: boolean } };
}

/** Whether Deno grants all of a permission. Without asking, what we can do without might prompt the user. */
export function denoAllows(name: 'run' | 'read' | 'write'): boolean {
  const status = (Reflect.get(globalThis, 'Deno') as DenoGlobal | undefined)?.permissions.querySync({ name });
  return status === undefined || (status.state === 'granted' && !status.partial);
}
