import { type Descriptor, O_NONBLOCK, openFile, type Pipe } from '../../base/descriptors.js';
import { codeOf, explained } from '../../base/errors.js';
import { fs, os } from '../../base/node.js';
import type { TerminalSettings, TerminalSize } from '../../base/vocabulary.js';
import type { PseudoTerminal } from '../host.js';
import { findProcessTable } from '../process-table.js';
import { type Libc, POSIX, pollDescriptors } from './libc.js';

const OPOST = 1;
const IUTF8 = 0x4000;
const TCSANOW = 0;

/** Places among the flags of a `struct termios`. */
const OUTPUT_FLAGS = 1;
const LOCAL_FLAGS = 3;

/** More than either system needs for a `struct termios`, or for a terminal's name. */
const ROOM = 128;

/** Not by `openpty`, whose descriptors would leak into a command that another thread starts at that moment. */
export function openPseudoTerminal(libc: Libc, settings: TerminalSettings): PseudoTerminal {
  const { O_RDWR, O_NOCTTY } = fs.constants;
  let read: Descriptor | undefined;
  let write: Descriptor | undefined;
  try {
    read = openFile('/dev/ptmx', O_RDWR | O_NOCTTY | O_NONBLOCK);
    const name = unlock(libc, read.fd);
    write = openFile(name, O_RDWR | O_NOCTTY);
    const terminal = new Terminal(libc, name, { read, write });
    terminal.resize(settings);
    setModes(libc, write.fd, settings);
    return terminal;
  } catch (error) {
    read?.close();
    write?.close();
    const isExhausted = ['ENOSPC', 'EAGAIN', 'ENXIO'].includes(codeOf(error) ?? '');
    throw explained(
      isExhausted ? 'out of pseudo-terminals; run fewer at once' : 'cannot open a pseudo-terminal through /dev/ptmx',
      error,
    );
  }
}

function call(libc: Libc, declaration: string, ...args: unknown[]): void {
  libc.check(libc.bind<(...all: unknown[]) => number>(declaration)(...args));
}

/** Returns the name of the command's side. */
function unlock(libc: Libc, master: number): string {
  const nameBytes = Buffer.alloc(ROOM);
  call(libc, 'int grantpt(int)', master);
  call(libc, 'int unlockpt(int)', master);
  call(libc, 'int ptsname_r(int, void *, size_t)', master, nameBytes, ROOM);
  return nameBytes.toString('latin1', 0, nameBytes.indexOf(0));
}

/** Where there is a keyboard, Backspace takes back a whole character. Where there is none, LF stays LF. */
function setModes(libc: Libc, fd: number, { isInteractive }: TerminalSettings): void {
  const modes = modesOf(libc, fd);
  const output = OUTPUT_FLAGS * libc.system.flagsSize;
  if (isInteractive) modes.writeInt32LE(modes.readInt32LE(0) | IUTF8, 0);
  else modes.writeInt32LE(modes.readInt32LE(output) & ~OPOST, output);
  call(libc, 'int tcsetattr(int, int, void *)', fd, TCSANOW, modes);
}

function modesOf(libc: Libc, fd: number): Buffer {
  const modes = Buffer.alloc(ROOM);
  call(libc, 'int tcgetattr(int, void *)', fd, modes);
  return modes;
}

class Terminal implements PseudoTerminal {
  readonly name: string;
  readonly read: Descriptor;
  readonly write: Descriptor;
  readonly #libc: Libc;

  constructor(libc: Libc, name: string, { read, write }: Pipe) {
    this.name = name;
    this.read = read;
    this.write = write;
    this.#libc = libc;
  }

  resize({ columns, rows }: TerminalSize): void {
    const windowSize = Uint16Array.of(rows, columns, 0, 0);
    call(
      this.#libc,
      'int ioctl(int, unsigned long, ...)',
      this.read.fd,
      this.#libc.system.TIOCSWINSZ,
      'void *',
      windowSize,
    );
  }

  readOutput(into: Buffer): number | undefined {
    return readMaster(this.#libc, this.read.fd, into);
  }

  hasUnreadInput(): boolean {
    const { fd, open } = this.write;
    return open && pollDescriptors(this.#libc, [{ fd, direction: 'read' }], 0, POSIX.POLLIN).length > 0;
  }

  hasForeground(): boolean {
    return this.#foregroundGroup() > 0;
  }

  isForegroundBusy(): boolean {
    const group = this.#foregroundGroup();
    try {
      return group > 0 && findProcessTable().isGroupBusy(group);
    } catch {
      return false;
    }
  }

  isRaw(): boolean {
    const { flagsSize, ICANON } = this.#libc.system;
    try {
      return (modesOf(this.#libc, this.read.fd).readInt32LE(LOCAL_FLAGS * flagsSize) & ICANON) === 0;
    } catch {
      // macOS revokes a terminal when its program exits.
      return false;
    }
  }

  #foregroundGroup(): number {
    return this.#libc.bind<(fd: number) => number>('int tcgetpgrp(int)')(this.read.fd);
  }
}

/** A terminal gives at most 4 KiB a read, so gather what is there. Its end is EIO on Linux, and 0 on macOS. */
function readMaster(libc: Libc, fd: number, into: Buffer): number | undefined {
  let total = 0;
  while (total < into.length) {
    const count = libc.read(fd, into.subarray(total), into.length - total);
    if (count > 0) total += count;
    else if (total > 0) break;
    else if (count === 0 || libc.koffi.errno() === os.constants.errno.EIO) return 0;
    else return libc.koffi.errno() === os.constants.errno.EAGAIN ? undefined : libc.check(count);
  }
  return total;
}
