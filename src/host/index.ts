import { canOpenFiles, isFsMocked } from '../base/descriptors.js';
import { lazy } from '../base/lazy.js';
import type { Host } from './host.js';
import { linuxHost } from './linux/index.js';
import { posixHost } from './posix/index.js';
import { availableLibc } from './posix/libc.js';
import { windowsHost } from './windows/index.js';

/** Picked on first use, so that importing the library loads no addon. */
export const host: () => Host = lazy(pick, isLasting);

function pick(): Host {
  if (process.platform === 'win32') return windowsHost();
  return process.platform === 'linux' && !isFsMocked() ? linuxHost() : posixHost();
}

/** The Linux host is built around koffi, if that loads. */
function isLasting(): boolean {
  return process.platform !== 'linux' || canOpenFiles() || (!isFsMocked() && availableLibc() !== undefined);
}
