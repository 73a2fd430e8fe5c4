import { isFsMocked } from '../base/descriptors.js';
import { messageOf } from '../base/errors.js';
import { fs, isDeno, path, realProcess } from '../base/node.js';
import { findPackage } from './packages.js';

export interface PollHandle {
  close(): void;
}

/** The part of koffi that we use. `node.poll` is not documented yet, which is why koffi is pinned. */
export interface Koffi {
  version: string;
  load(library: string | null): { func<Signature>(declaration: string): Signature };
  errno(): number;
  address(memory: NodeJS.TypedArray): bigint;
  view(address: bigint, length: number): ArrayBuffer;
  node: { poll(fd: number, events: { readable: boolean; writable: boolean }, callback: () => void): PollHandle };
}

const VERSION = '3.3.4';
const RTLD_LAZY = 0x1;
const RTLD_NODELETE: Partial<Record<NodeJS.Platform, number>> = { linux: 0x1000, darwin: 0x80 };

/**
 * Opens koffi's prebuilt binary for this system, or throws the reason why not. We depend on the binaries and not on
 * koffi itself, which has an install script. Its loader would also take four times as long, and let Node unload the
 * binary when a worker thread ends, so that the next worker would have to load it anew.
 */
export function loadKoffi(): Koffi {
  const { platform, arch } = process;
  if (isDeno) throw new Error("calls into C would go around Deno's permissions");
  if (isFsMocked()) throw new Error('fs is mocked');
  const folder = findPackage(`@koromix/koffi-${platform}-${arch}`);
  const usesMusl = platform === 'linux' && fs.existsSync(`/lib/ld-musl-${arch === 'x64' ? 'x86_64' : 'aarch64'}.so.1`);
  let firstError: unknown;
  for (const flavour of usesMusl ? ['musl', platform] : [platform]) {
    const addon = { exports: {} as Koffi };
    try {
      const flags = RTLD_LAZY | (RTLD_NODELETE[platform] ?? 0);
      realProcess.dlopen(addon, path.join(folder, `${flavour}_${arch}`, 'koffi.node'), flags);
      if (addon.exports.version !== VERSION)
        throw new Error(`version ${addon.exports.version} is installed, not ${VERSION}`);
      return addon.exports;
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}

export function koffiMissing(error: unknown): string {
  return `the optional dependency koffi, which did not load (${messageOf(error)})`;
}
