import { isOpen, O_NONBLOCK, openFile } from '../../base/descriptors.js';
import { fs } from '../../base/node.js';

export function hasControllingTerminal(): boolean {
  try {
    openFile('/dev/tty', fs.constants.O_RDONLY | O_NONBLOCK).close();
    return true;
  } catch {
    return false;
  }
}

/** The two ends of make's jobserver. */
export function jobserverDescriptors(): number[] {
  return (
    /--jobserver-(?:auth|fds)=(\d+),(\d+)/
      .exec(process.env.MAKEFLAGS ?? '')
      ?.slice(1)
      .map(Number) ?? []
  );
}

/** Without /proc, those that something names: the jobserver's, and the /dev/fd/N of a process substitution. */
export function namedDescriptors(): number[] {
  const inArguments = process.argv.flatMap((word) => /\/dev\/fd\/(\d+)$/.exec(word)?.[1] ?? []).map(Number);
  return [...jobserverDescriptors(), ...inArguments].filter((fd) => fd > 2 && isOpen(fd));
}
