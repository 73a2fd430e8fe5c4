import vm from 'node:vm';

/** Jest gives modules a copy of `process`, which gets no signals and cannot load addons. This is the real one. */
export const realProcess: NodeJS.Process = vm.runInThisContext('process');

/** Node disables `abort` in the other threads; asking `worker_threads` is slow. */
export const isMainThread: boolean = !('disabled' in realProcess.abort);
