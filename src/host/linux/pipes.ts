import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Descriptor, O_NONBLOCK, openFile, owned } from '../../base/descriptors.js';
import { ignore, isOutOfDescriptors } from '../../base/errors.js';
import type { Cancel, Loop } from '../../base/waiting.js';
import { findLibc, LINUX, type Libc } from '../posix/libc.js';
import { runUtility } from '../utility.js';

export interface Pipe {
  read: Descriptor;
  write: Descriptor;
  /** A handle that is neither reader nor writer, for `wakeOpeners`. Only a FIFO on Linux has one. */
  anchor?: Descriptor;
}

/** Which end stays with us, and so must not block. A link joins two commands. */
export type PipeUse = 'output' | 'input' | 'link';

/** No pipe of ours holds more, unless a privileged child enlarges it. */
export const PIPE_CAPACITY_LIMIT: number = 1024 * 1024;

const LINUX_O_PATH = 0x200000;
const WAKE_INTERVAL_MS = 50;

let openOutputPipes = 0;

/**
 * Opens real pipes: Node's own are sockets, through which a child cannot open /dev/stdout or share one channel between
 * two descriptors. Returns `undefined` where there are none to be had.
 */
export function openPipes(uses: PipeUse[]): Pipe[] | undefined {
  const libc = findLibc();
  if (libc !== undefined) return openAll(uses, (use) => openAnonymousPipe(libc, use));
  if (uses.length === 0) return [];
  try {
    return process.platform === 'win32' ? undefined : openFifos(uses);
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
    return undefined;
  }
}

export function openAnonymousPipe(libc: Libc, use: PipeUse): Pipe {
  const fds = new Int32Array(2);
  libc.check(libc.pipe2(fds, LINUX.O_CLOEXEC));
  const [read = -1, write = -1] = fds;
  if (use !== 'link') libc.fcntl(use === 'output' ? read : write, LINUX.F_SETFL, LINUX.O_NONBLOCK);
  if (use !== 'output') return { read: owned(read, libc.close), write: owned(write, libc.close) };

  // A Node child that calls process.exit() loses what its pipe could not hold, so make room. Each user has a budget
  // of 64 MiB for all their pipes (pipe(7)); stay well inside it.
  openOutputPipes += 1;
  if (openOutputPipes <= 128) libc.fcntl(read, LINUX.F_SETPIPE_SZ, (openOutputPipes <= 16 ? 512 : 256) * 1024);
  const closeRead = (): void => {
    openOutputPipes -= 1;
    libc.close(read);
  };
  return { read: owned(read, closeRead), write: owned(write, libc.close) };
}

export function closePipe(pipe: Partial<Pipe>): void {
  pipe.read?.close();
  pipe.write?.close();
  pipe.anchor?.close();
}

/** Whether anyone can still read what is written to this end; `undefined` without libc. */
export function hasReader(write: Descriptor): boolean | undefined {
  const libc = findLibc();
  if (libc === undefined) return undefined;
  const entry = Int32Array.of(write.fd, 0);
  libc.poll(entry, 1, 0);
  return (((entry[1] ?? 0) >>> 16) & LINUX.POLLERR) === 0;
}

/** On Linux, a child that opens /dev/stdin on a FIFO whose writer has left waits for another. Keep being that one. */
export function wakeOpeners({ anchor }: Pipe, loop: Loop): Cancel {
  if (anchor === undefined) return ignore;
  const wake = (): void => {
    cancel = loop.timer(WAKE_INTERVAL_MS, wake);
    try {
      fs.closeSync(fs.openSync(`/proc/self/fd/${anchor.fd}`, fs.constants.O_WRONLY | O_NONBLOCK));
    } catch {
      // No reader is left to wake.
    }
  };
  let cancel = loop.timer(WAKE_INTERVAL_MS, wake);
  return () => cancel();
}

/** Without libc, named pipes are the only real ones. Their names are gone before the command starts. */
function openFifos(uses: PipeUse[]): Pipe[] {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-'));
  const names = uses.map((_, index) => path.resolve(folder, String(index)));
  try {
    runUtility('mkfifo', names, { PATH: ['/usr/bin', '/bin', process.env.PATH].filter(Boolean).join(':') });
    return openAll(uses, (use, index) => openFifo(names[index] as string, use));
  } finally {
    // Not a recursive removal, which would need a descriptor that we may not have.
    for (const name of names) if (fs.existsSync(name)) fs.unlinkSync(name);
    fs.rmdirSync(folder);
  }
}

/** Both ends start out non-blocking; libuv makes a child's end blocking. */
function openFifo(name: string, use: PipeUse): Pipe {
  const pipe: Partial<Pipe> = {};
  try {
    pipe.read = openFile(name, fs.constants.O_RDONLY | O_NONBLOCK);
    pipe.write = openFile(name, fs.constants.O_WRONLY | O_NONBLOCK);
    if (use !== 'output' && process.platform === 'linux') pipe.anchor = openFile(name, LINUX_O_PATH);
    return pipe as Pipe;
  } catch (error) {
    closePipe(pipe);
    throw error;
  }
}

function openAll(uses: PipeUse[], open: (use: PipeUse, index: number) => Pipe): Pipe[] {
  const pipes: Pipe[] = [];
  try {
    for (const [index, use] of uses.entries()) pipes.push(open(use, index));
    return pipes;
  } catch (error) {
    pipes.forEach(closePipe);
    throw error;
  }
}
