// Node's own modules, past what a test runner has put in between. They are not imported, for three reasons: a module
// mock would apply to us, so would a later spy, and an ES import of a built-in runs all its lazy getters.

if (typeof process.getBuiltinModule !== 'function') {
  const message = `capture-exec needs Node 20.19 or later (in the 22 line, 22.12), and this is Node ${process.version}`;
  throw Object.assign(new Error(message), { code: 'ERR_NOT_SUPPORTED' });
}

/** Jest, for one, runs modules in a realm of its own. */
const isNodesRealm = process.getBuiltinModule('node:path').join instanceof Function;

/** Jest gives modules a copy of `process`, which gets no signals and cannot load addons. This is the real one. */
export const realProcess: NodeJS.Process = isNodesRealm
  ? process
  : process.getBuiltinModule('node:vm').runInThisContext('process');

export const asyncHooks = snapshot(realProcess.getBuiltinModule('node:async_hooks'));
export const buffer = snapshot(realProcess.getBuiltinModule('node:buffer'));
export const childProcess = snapshot(realProcess.getBuiltinModule('node:child_process'));
export const fs = snapshot(realProcess.getBuiltinModule('node:fs'));
export const os = snapshot(realProcess.getBuiltinModule('node:os'));
export const path = snapshot(realProcess.getBuiltinModule('node:path'));
export const streams = snapshot(realProcess.getBuiltinModule('node:stream'));
export const timers = snapshot(realProcess.getBuiltinModule('node:timers'));
export const url = snapshot(realProcess.getBuiltinModule('node:url'));
export const workerThreads = snapshot(realProcess.getBuiltinModule('node:worker_threads'));

/** By name: from Node 22 on, even a look at the descriptor of `util.diff` loads it, and that builds `process.stderr`. */
export const util = pick(realProcess.getBuiltinModule('node:util'), [
  'aborted',
  'callbackify',
  'debuglog',
  'format',
  'getSystemErrorMap',
  'inspect',
  'parseArgs',
  'promisify',
  'stripVTControlCharacters',
  'TextDecoder',
  'TextEncoder',
  'transferableAbortController',
  'types',
]);

export const isMainThread: boolean = workerThreads.isMainThread;

/** Whether this thread has begun to emit 'exit'. */
export function isExiting(): boolean {
  return Reflect.get(realProcess, '_exiting') === true;
}

export const isDeno: boolean = process.versions.deno !== undefined;
export const isBun: boolean = process.versions.bun !== undefined;
export const isNode: boolean = !isDeno && !isBun;

/** A module with its members as they are now. Getters are inherited and not read, since some load more of Node. */
function snapshot<Module extends object>(module: Module): Module {
  const values = Object.entries(Object.getOwnPropertyDescriptors(module)).filter(([, member]) => 'value' in member);
  return Object.create(module, Object.fromEntries(values));
}

export function pick<Whole extends object, Name extends keyof Whole>(
  whole: Whole,
  names: readonly Name[],
): Pick<Whole, Name> {
  return Object.fromEntries(names.filter((name) => name in whole).map((name) => [name, whole[name]])) as Pick<
    Whole,
    Name
  >;
}
