import { type Descriptor, openFile } from '../../base/descriptors.js';
import { fs } from '../../base/node.js';
import type { TempFile } from '../host.js';
import { createTempFile } from '../temp-file.js';

/** libuv's UV_FS_O_EXLOCK: the open fails while any other handle has the file. */
const EXCLUSIVE = 0x1000_0000;

/** It keeps its name until it is closed, because opening it anew is how we learn that its writers have gone. */
export function openWindowsTempFile(): TempFile {
  // Not O_APPEND, which gives a handle without write access. Many programs refuse that.
  const file = createTempFile(0);
  let reader = file.read;
  let isAlone = false;
  const read: Descriptor = {
    get fd(): number {
      return reader.fd;
    },
    open: true,
    close(): void {
      if (!read.open) return;
      read.open = false;
      reader.close();
      try {
        fs.unlinkSync(file.name);
      } catch {
        // A virus scanner may have it, and a file left behind is better than a result lost.
      }
    },
  };
  const hasWriters = (): boolean => {
    if (isAlone) return false;
    reader.close();
    try {
      reader = openFile(file.name, fs.constants.O_RDONLY | EXCLUSIVE);
      isAlone = true;
    } catch {
      reader = openFile(file.name, fs.constants.O_RDONLY);
    }
    return !isAlone;
  };
  return { read, write: file.write, hasWriters };
}
