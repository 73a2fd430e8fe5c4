import { codedError, codeOf, isOutOfDescriptors, messageOf } from '../base/errors.js';
import { hostProcess, loadPackage } from '../base/packages.js';
import type { Loop } from '../base/waiting.js';
import { launchWithExeca } from './execa.js';
import { launchWithExecaBlocking } from './execa-blocking.js';
import type { Launcher } from './launcher.js';
import { createNativeLauncher } from './linux/native.js';
import { findLibc, requireLibc, unsupported } from './posix/libc.js';

const FEATURE = "launcher: 'native'";

let native: Launcher | Error | undefined;

/** Throws `ERR_NOT_SUPPORTED` if the native launcher is demanded and cannot be had. */
export function chooseLauncher(wanted: 'auto' | 'native' | 'execa', loop: Loop): Launcher {
  // Node cannot see a start through libc, so the permission model is enforced here.
  const permission = hostProcess.permission as NodeJS.ProcessPermission | undefined;
  if (permission?.has('child') === false) {
    throw codedError("Node's permission model forbids child processes; see --allow-child-process", 'ERR_ACCESS_DENIED');
  }
  // Under that model 'auto' stays with child_process, which in newer Nodes hands the limits on to Node children.
  if (wanted === 'native' || (wanted === 'auto' && permission === undefined && findLibc() !== undefined)) {
    native ??= bindNative();
    if (typeof native === 'function') return native;
    if (wanted === 'native') throw native;
  }
  if (loop.blocking) return launchWithExecaBlocking;
  // Now, before the call has taken up any descriptors.
  loadPackage('execa');
  return launchWithExeca;
}

export function isUnsupported(error: unknown): boolean {
  return codeOf(error) === 'ERR_NOT_SUPPORTED';
}

function bindNative(): Launcher | Error {
  const libc = requireLibc(FEATURE);
  try {
    return createNativeLauncher(libc);
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
    return unsupported(FEATURE, `it needs Linux 5.3, and glibc 2.29 or musl 1.1.24 (${messageOf(error)})`);
  }
}
