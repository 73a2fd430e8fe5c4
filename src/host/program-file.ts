import { type Descriptor, O_NONBLOCK, openFile } from '../base/descriptors.js';
import { codeOf, isOutOfDescriptors } from '../base/errors.js';
import { fs } from '../base/node.js';

/** The error code with which running or entering it would be refused, if any. */
export function accessError(location: string): string | undefined {
  try {
    fs.accessSync(location, fs.constants.X_OK);
    return undefined;
  } catch (error) {
    return codeOf(error);
  }
}

const HEAD_SIZE = 256;

/** As much of a program as the system looks at. Empty if it cannot be read, which need not keep it from running. */
export function readHead(location: string): Buffer {
  const head = Buffer.alloc(HEAD_SIZE);
  let file: Descriptor | undefined;
  try {
    file = openFile(location, fs.constants.O_RDONLY | O_NONBLOCK);
    return head.subarray(0, fs.readSync(file.fd, head));
  } catch (error) {
    if (isOutOfDescriptors(error)) throw error;
    return head.subarray(0, 0);
  } finally {
    file?.close();
  }
}

/** What follows `#!`: the interpreter, and the rest of its line. */
export function parseShebang(head: Buffer): { interpreter: string; rest: string } | undefined {
  const [, interpreter, rest = ''] = /^#![ \t]*([^ \t\n]+)(.*)/.exec(head.toString()) ?? [];
  return interpreter === undefined ? undefined : { interpreter, rest: rest.trim() };
}

/** By the rule of shells: a NUL in the first line. */
export function isBinary(head: Buffer): boolean {
  return /^(?:\x7fELF|[^\n]*\0)/.test(head.toString('latin1'));
}

/** The program was found, and the host knows exactly why it cannot be run. */
export class UnusableProgram extends Error {
  readonly code: string;

  constructor(reason: string, code: string) {
    super(reason);
    this.code = code;
  }
}
