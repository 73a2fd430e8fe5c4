import fs from 'node:fs';
import os from 'node:os';
import { closePipe, O_NONBLOCK, openFile, type Pipe } from '../../base/descriptors.js';
import { codeOf, explained } from '../../base/errors.js';
import type { TerminalSettings, TerminalSize } from '../../base/vocabulary.js';
import type { PseudoTerminal } from '../host.js';
import { type Libc, POSIX, pollDescriptors } from './libc.js';

const OPOST = 1;
const TCSANOW = 0;

/** More than either system needs for a `struct termios`, or for a terminal's name. */
const ROOM = 128;

/** Not by `openpty`, whose descriptors would leak into a command that another thread starts at that moment. */
export function openPseudoTerminal(libc: Libc, settings: TerminalSettings): PseudoTerminal {
  const call = (declaration: string, ...args: unknown[]): number =>
    libc.check(libc.bind<(...all: unknown[]) => number>(declaration)(...args));
  const { O_RDWR, O_NOCTTY } = fs.constants;
  const ends: Partial<Pipe> = {};
  try {
    ends.read = openFile('/dev/ptmx', O_RDWR | O_NOCTTY | O_NONBLOCK);
    const { fd } = ends.read;
    const scratch = Buffer.alloc(ROOM);
    call('int grantpt(int)', fd);
    call('int unlockpt(int)', fd);
    call('int ptsname_r(int, void *, size_t)', fd, scratch, ROOM);
    const name = scratch.toString('latin1', 0, scratch.indexOf(0));
    const slave = openFile(name, O_RDWR | O_NOCTTY);
    ends.write = slave;

    const resize = ({ columns, rows }: TerminalSize): void => {
      call(
        'int ioctl(int, unsigned long, ...)',
        fd,
        libc.system.TIOCSWINSZ,
        'void *',
        Uint16Array.of(rows, columns, 0, 0),
      );
    };
    resize(settings);
    if (!settings.isInteractive) {
      const at = libc.system.outputFlagsOffset;
      call('int tcgetattr(int, void *)', slave.fd, scratch);
      scratch.writeUInt8(scratch.readUInt8(at) & ~OPOST, at);
      call('int tcsetattr(int, int, void *)', slave.fd, TCSANOW, scratch);
    }
    return {
      ...(ends as Pipe),
      name,
      resize,
      readOutput: (into) => readMaster(libc, fd, into),
      hasUnreadInput: () =>
        slave.open && ((pollDescriptors(libc, [{ fd: slave.fd, direction: 'read' }], 0)[0] ?? 0) & POSIX.POLLIN) !== 0,
    };
  } catch (error) {
    closePipe(ends);
    const isExhausted = ['ENOSPC', 'EAGAIN', 'ENXIO'].includes(codeOf(error) ?? '');
    throw explained(
      isExhausted ? 'out of pseudo-terminals; run fewer at once' : 'cannot open a pseudo-terminal',
      error,
    );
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
