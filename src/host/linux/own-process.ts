// What /proc says of this process. `Host` has the meaning of each.

import { isOpen } from '../../base/descriptors.js';
import { buffer, fs } from '../../base/node.js';
import { hasControllingTerminal, jobserverDescriptors, namedDescriptors } from '../posix/own-process.js';
import { descriptorsOf, hasProc, readProcFile, statFields, targetOf } from './proc.js';

const ACCESS_MODE = 0o3;

export function isInForeground(): boolean {
  const fields = hasProc() ? statFields(process.pid) : undefined;
  // Its process group, and the one in the foreground of its terminal.
  return fields ? fields[2] === fields[5] && fields[4] !== '0' : hasControllingTerminal();
}

/** Node marks inherited descriptors close-on-exec like its own, so its own are told by what they are. */
export function inheritedDescriptors(): number[] {
  if (!hasProc()) return namedDescriptors();
  const open = (descriptorsOf(process.pid) ?? []).flatMap((fd) => {
    const target = targetOf(process.pid, fd);
    const flags = flagsOf(fd);
    return fd > 2 && target && flags ? [{ fd, target, access: Number.parseInt(flags, 8) & ACCESS_MODE }] : [];
  });
  const firstOwn = Math.min(...open.filter(({ target }) => target.startsWith('anon_inode:')).map(({ fd }) => fd));
  const jobserver = jobserverDescriptors();
  const isOwn = ({ fd, target, access }: (typeof open)[number]): boolean => {
    // A new descriptor takes the lowest free number, so what is below Node's first was there before.
    if (fd < firstOwn || jobserver.includes(fd)) return false;
    if (target.startsWith('pipe:')) return open.some((other) => other.target === target && other.access !== access);
    return target.startsWith('anon_inode:') || (target === '/dev/null' && access === fs.constants.O_RDONLY);
  };
  // Deno has descriptors of its own that `fs` may not touch.
  return open.filter((each) => !isOwn(each) && isOpen(each.fd)).map(({ fd }) => fd);
}

export function countAlike(fd: number): number {
  const [target, flags] = hasProc() ? [targetOf(process.pid, fd), flagsOf(fd)] : [];
  if (target === undefined) return 1;
  return (
    descriptorsOf(process.pid)?.filter((other) => targetOf(process.pid, other) === target && flagsOf(other) === flags)
      .length ?? 1
  );
}

export function argumentsWereText(): boolean | undefined {
  return hasProc() ? buffer.isUtf8(fs.readFileSync('/proc/self/cmdline')) : undefined;
}

/** In octal. */
function flagsOf(fd: number): string | undefined {
  try {
    return /^flags:\s*(\d+)/m.exec(readProcFile(`/proc/self/fdinfo/${fd}`) ?? '')?.[1];
  } catch {
    return undefined;
  }
}
