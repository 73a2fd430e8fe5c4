// The way to Node itself, past what a test runner has put in between. It imports nothing: imports are built on it.

/** Jest gives modules a copy of `process`, which gets no signals and cannot load addons. This is the real one. */
export const realProcess: NodeJS.Process = findRealProcess();

/** Node disables `abort` in the other threads; asking `worker_threads` is slow. */
export const isMainThread: boolean = !('disabled' in realProcess.abort);

/**
 * One of Node's modules as it is now, so that a spy which the application puts on it later does not reach us. The build
 * turns each `import x from 'node:x'` into a call of this.
 */
export function builtin<Module extends object>(name: string): Module {
  const found = realProcess.getBuiltinModule(name) as Module;
  return Object.create(found, Object.getOwnPropertyDescriptors(found));
}

function findRealProcess(): NodeJS.Process {
  if (typeof process.getBuiltinModule !== 'function') {
    const message = `capture-exec needs Node 20.19 or later (in the 22 line, 22.12), and this is Node ${process.version}`;
    throw Object.assign(new Error(message), { code: 'ERR_NOT_SUPPORTED' });
  }
  return process.getBuiltinModule('node:vm').runInThisContext('process');
}
