import fs from 'node:fs';
import path from 'node:path';
import { locatePackage } from '../base/packages.js';
import { realProcess } from '../base/realm.js';

export interface PollHandle {
  close(): void;
}

/** The part of koffi that we use. `node.poll` is not documented yet, which is why koffi is pinned. */
export interface Koffi {
  load(library: null): { func<Signature>(declaration: string): Signature };
  errno(): number;
  address(memory: Uint8Array): bigint;
  node: { poll(fd: number, events: { readable: boolean; writable: boolean }, callback: () => void): PollHandle };
}

const RTLD_LAZY = 0x1;
const RTLD_NODELETE = 0x1000;

/**
 * Opens koffi's prebuilt Linux binary, or throws the reason why not. It goes around koffi's JavaScript loader, which
 * takes four times as long and lets Node unload the binary when a worker thread ends: with a poll handle still open,
 * that crashes the process.
 */
export function loadKoffi(): Koffi {
  const entry = locatePackage('koffi');
  if (entry === undefined) throw new Error('it is not installed');
  const { arch } = process;
  const usesMusl = fs.existsSync(`/lib/ld-musl-${arch === 'x64' ? 'x86_64' : 'aarch64'}.so.1`);
  let firstError: unknown;
  for (const flavour of usesMusl ? ['musl', 'linux'] : ['linux']) {
    const binary = `@koromix/koffi-linux-${arch}/${flavour}_${arch}/koffi.node`;
    const addon = { exports: {} as Koffi };
    try {
      realProcess.dlopen(addon, findBinary(entry, binary), RTLD_LAZY | RTLD_NODELETE);
      return addon.exports;
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}

function findBinary(entry: string, binary: string): string {
  const nested = path.join(entry, '../node_modules', binary);
  if (fs.existsSync(nested)) return nested;
  const sibling = path.join(entry, '../..', binary);
  if (fs.existsSync(sibling)) return sibling;
  return realProcess.getBuiltinModule('node:module').createRequire(entry).resolve(binary);
}
