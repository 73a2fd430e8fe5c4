import { codeOf, isOutOfDescriptors } from './errors.js';
import { fs, os } from './node.js';

/** A descriptor that we opened. Closing twice is harmless, and never hits a number that has been reused. */
export interface Descriptor {
  readonly fd: number;
  open: boolean;
  close(): void;
}

/** Worker threads keep track of what `fs` opened, so each descriptor must be closed by whichever opened it. */
export function owned(fd: number, close: (fd: number) => unknown): Descriptor {
  const descriptor: Descriptor = {
    fd,
    open: true,
    close(): void {
      if (!descriptor.open) return;
      descriptor.open = false;
      close(fd);
    },
  };
  return descriptor;
}

export function openFile(path: string, flags: number, mode?: number): Descriptor {
  return owned(fs.openSync(path, flags, mode), fs.closeSync);
}

/** Two descriptors on one pipe, file or terminal: what is written to one is read from the other. */
export interface Pipe {
  read: Descriptor;
  write: Descriptor;
}

export function closePipe(pipe: Partial<Pipe>): void {
  pipe.read?.close();
  pipe.write?.close();
}

export function isOpen(fd: number): boolean {
  try {
    fs.fstatSync(fd);
    return true;
  } catch {
    return false;
  }
}

/** Not defined on Windows, where it is not needed either. */
export const O_NONBLOCK: number = fs.constants.O_NONBLOCK ?? 0;

/**
 * Puts the null device on whichever of 0, 1 and 2 the caller has closed, as Node does at start-up. Otherwise our next
 * pipe would take that number, and be mistaken for the caller's own stream. Throws when out of descriptors.
 */
export function fillClosedStdio(): void {
  try {
    let fd = fs.openSync(os.devNull, 'r+');
    while (fd <= 2) fd = fs.openSync(os.devNull, 'r+');
    fs.closeSync(fd);
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
  }
}

/**
 * mock-fs replaces the calls beneath `fs`, and has no null device. Its descriptors mean nothing to the system, and the
 * system's mean nothing to it, so only Node's own pipes work.
 */
export function isFsMocked(): boolean {
  try {
    fs.closeSync(fs.openSync(os.devNull, 'r'));
    return false;
  } catch (error) {
    return codeOf(error) === 'ENOENT';
  }
}

const DESCRIPTORS_FOR_A_LOOP = 10;

/**
 * Throws unless there is room for another of libuv's loops. Short of it, spawnSync leaks a descriptor, and a new thread
 * reports its failure by an event, which a blocked caller would never see.
 */
export function requireSpareDescriptors(): void {
  const spare: number[] = [];
  try {
    while (spare.length < DESCRIPTORS_FOR_A_LOOP) spare.push(fs.openSync(os.devNull, 'r'));
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
  } finally {
    for (const fd of spare) fs.closeSync(fd);
  }
}

/** If not, a file that was not found or did not load may be there another time. */
export function canOpenFiles(): boolean {
  try {
    requireSpareDescriptors();
    return !isFsMocked();
  } catch {
    return false;
  }
}
