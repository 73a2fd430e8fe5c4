// The way to Node itself, past what a test runner has put in between. It imports nothing: imports are built on it.

requireNode();

/** Jest, for one, runs modules in a realm of its own. */
const isNodesRealm: boolean = process.getBuiltinModule('node:path').join instanceof Function;

/** Jest gives modules a copy of `process`, which gets no signals and cannot load addons. This is the real one. */
export const realProcess: NodeJS.Process = isNodesRealm
  ? process
  : process.getBuiltinModule('node:vm').runInThisContext('process');

/** Node disables `abort` in the other threads; asking `worker_threads` is slow. */
export const isMainThread: boolean = !('disabled' in realProcess.abort);

/**
 * One of Node's modules with these members as they are now, so that a spy which the application puts on it later does not reach us. The build
 * turns each `import x from 'node:x'` into a call of this.
 */
export function builtin<Module extends object>(name: string, members: (keyof Module)[]): Module {
  const found = realProcess.getBuiltinModule(name) as Module;
  const copy = Object.create(found);
  // By descriptor, since reading some of them loads more of Node.
  for (const member of members) {
    const descriptor = Object.getOwnPropertyDescriptor(found, member);
    if (descriptor && 'value' in descriptor) Object.defineProperty(copy, member, descriptor);
  }
  return copy;
}

function requireNode(): void {
  if (typeof process.getBuiltinModule !== 'function') {
    const message = `capture-exec needs Node 20.19 or later (in the 22 line, 22.12), and this is Node ${process.version}`;
    throw Object.assign(new Error(message), { code: 'ERR_NOT_SUPPORTED' });
  }
}
