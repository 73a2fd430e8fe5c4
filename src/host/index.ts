import { isFsMocked } from '../base/descriptors.js';
import type { Host } from './host.js';
import { linuxHost } from './linux/index.js';
import { posixHost } from './posix/index.js';
import { windowsHost } from './windows/index.js';

let picked: Host | undefined;

/** Picked on first use, so that importing the library loads no addon. */
export function host(): Host {
  // koffi cannot be found under mock-fs, and must not be taken for missing from then on.
  if (picked === undefined && process.platform === 'linux' && isFsMocked()) return posixHost();
  picked ??= pick();
  return picked;
}

function pick(): Host {
  if (process.platform === 'win32') return windowsHost();
  return process.platform === 'linux' ? linuxHost() : posixHost();
}
