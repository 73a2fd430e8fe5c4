import os from 'node:os';
import type { Override } from '../host.js';
import type { LinuxLibc } from './libc.js';

// struct sigaction, in glibc and musl alike: the handler, a 128-byte mask, then the flags.
const ACTION_SIZE = 152;
const FLAGS_OFFSET = 136;
const SA_RESTART = 0x1000_0000;
const SA_RESETHAND = 0x8000_0000;

let trapAction: Buffer | undefined;

/** Notes what a signal does now, and returns how to make it do that again. */
export function saveDisposition(libc: LinuxLibc, signal: NodeJS.Signals): () => Override {
  const action = swap(libc, signal, null);
  // A trap is gone by the time that this is used, and nobody would notice its signal any more.
  if (action.readBigUInt64LE() === trapActionOf(libc).readBigUInt64LE()) action.fill(0);
  return () => override(libc, signal, action);
}

/**
 * Notices a signal while JavaScript cannot run a handler. The handler is a C function that does nothing of note, and
 * the kernel resets the disposition on delivery, which we can see afterwards.
 */
export function trapSignal(libc: LinuxLibc, signal: NodeJS.Signals): Override {
  return override(libc, signal, trapActionOf(libc));
}

function trapActionOf(libc: LinuxLibc): Buffer {
  if (trapAction === undefined) {
    trapAction = Buffer.alloc(ACTION_SIZE);
    trapAction.writeBigUInt64LE(BigInt(libc.dlsym(null, 'getpid')));
    trapAction.writeUInt32LE(SA_RESTART + SA_RESETHAND, FLAGS_OFFSET);
  }
  return trapAction;
}

function override(libc: LinuxLibc, signal: NodeJS.Signals, action: Buffer): Override {
  const earlier = swap(libc, signal, action);
  return {
    isDefault: () => swap(libc, signal, null).readBigUInt64LE() === 0n,
    restore: () => swap(libc, signal, earlier).readBigUInt64LE() === 0n,
  };
}

function swap(libc: LinuxLibc, signal: NodeJS.Signals, next: Buffer | null): Buffer {
  const previous = Buffer.allocUnsafe(ACTION_SIZE).fill(0);
  libc.sigaction(os.constants.signals[signal], next, previous);
  return previous;
}
