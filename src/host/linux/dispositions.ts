import { os } from '../../base/node.js';
import type { Trap } from '../host.js';
import type { LinuxLibc } from './libc.js';

// struct sigaction, in glibc and musl alike: the handler, a 128-byte mask, then the flags.
const ACTION_SIZE = 152;
const MASK_OFFSET = 8;
const FLAGS_OFFSET = 136;
const SA_RESTART = 0x1000_0000;
const SA_RESETHAND = 0x8000_0000;

let trapAction: Buffer | undefined;

/** Notes what a signal does now, and returns how to make it do that again. */
export function saveDisposition(libc: LinuxLibc, signal: NodeJS.Signals): () => void {
  const action = swap(libc, signal, null);
  // For a temporary handler, save SIG_DFL. Restored later, that handler would swallow the signal.
  const isTrap = action.readBigUInt64LE() === trapActionOf(libc).readBigUInt64LE();
  if (isTrap || (signal === 'SIGINT' && isWatchdog(action))) action.fill(0);
  return () => swap(libc, signal, action);
}

/**
 * Notices a signal while JavaScript cannot run a handler. The handler is libc's `getpid`, which is harmless, and
 * SA_RESETHAND makes the kernel put SIG_DFL back on delivery, which we can see afterwards.
 */
export function trapSignal(libc: LinuxLibc, signal: NodeJS.Signals): Trap {
  const earlier = swap(libc, signal, trapActionOf(libc));
  return {
    hasCaught: () => isDefault(swap(libc, signal, null)),
    remove: () => isDefault(swap(libc, signal, earlier)),
  };
}

function trapActionOf(libc: LinuxLibc): Buffer {
  if (trapAction === undefined) {
    trapAction = Buffer.alloc(ACTION_SIZE);
    trapAction.writeBigUInt64LE(BigInt(libc.dlsym(null, 'getpid')));
    trapAction.writeUInt32LE(SA_RESTART + SA_RESETHAND, FLAGS_OFFSET);
  }
  return trapAction;
}

/**
 * The handler of `breakOnSigint`, under which the REPL runs each line. Like Node's usual one it blocks every signal, but
 * it has no SA_RESETHAND. libuv's and those of `signal()` have SA_RESTART.
 */
function isWatchdog(action: Buffer): boolean {
  return action[MASK_OFFSET] === 0xff && (action.readUInt32LE(FLAGS_OFFSET) & (SA_RESETHAND | SA_RESTART)) === 0;
}

function isDefault(action: Buffer): boolean {
  return action.readBigUInt64LE() === 0n;
}

function swap(libc: LinuxLibc, signal: NodeJS.Signals, next: Buffer | null): Buffer {
  const previous = Buffer.alloc(ACTION_SIZE);
  libc.sigaction(os.constants.signals[signal], next, previous);
  return previous;
}
