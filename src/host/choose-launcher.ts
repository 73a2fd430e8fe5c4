import { canOpenFiles, isFsMocked } from '../base/descriptors.js';
import { codedError, isUnsupported, refuse } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { realProcess } from '../base/node.js';
import type { Loop } from '../base/waiting.js';
import { listVariables } from './environment.js';
import { launchWithExeca } from './execa/launch.js';
import { launchWithExecaBlocking } from './execa/launch-blocking.js';
import { host } from './index.js';
import { type Launcher, NATIVE_LAUNCHER } from './launcher.js';

const nativeLauncher = lazy(findNative, (found) => typeof found === 'function' || canOpenFiles());

/** Throws `ERR_NOT_SUPPORTED` if the native launcher is demanded and cannot be had. */
export function chooseLauncher(wanted: 'auto' | 'native' | 'execa', loop: Loop): Launcher {
  // Node cannot see a start through libc, so the permission model is enforced here.
  const permission = realProcess.permission as NodeJS.ProcessPermission | undefined;
  if (permission?.has('child') === false) {
    throw codedError("Node's permission model forbids child processes; see --allow-child-process", 'ERR_ACCESS_DENIED');
  }
  const isMocked = isFsMocked();
  if (isMocked && wanted === 'native') refuse(NATIVE_LAUNCHER, 'fs is mocked');
  // Under that model 'auto' stays with child_process, which in newer Nodes hands the limits on to Node children.
  if (wanted === 'native' || (wanted === 'auto' && permission === undefined && !isMocked)) {
    const native = nativeLauncher();
    if (typeof native === 'function' && (wanted === 'native' || host().nativeReportsFailedStart?.())) return native;
    if (wanted === 'native') throw native;
  }
  const launch = loop.blocking ? launchWithExecaBlocking : launchWithExeca;
  return (request, ...rest) => {
    const { resolve, variableKey } = host().commands;
    // Here, since a helper thread has variables of its own.
    const env = { inherits: false, changes: listVariables(request.env, variableKey) };
    return launch(resolve({ ...request, env }), ...rest);
  };
}

function findNative(): Launcher | Error {
  try {
    return host().nativeLauncher();
  } catch (error) {
    if (isUnsupported(error)) return error as Error;
    throw error;
  }
}
