import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { openFile } from '../base/descriptors.js';
import { explained } from '../base/errors.js';
import type { Pipe } from './linux/pipes.js';

/** A file with no name, so that nothing is left even if we are killed. Each end has a position of its own. */
export function openTempFile(): Pipe {
  const { O_WRONLY, O_RDONLY, O_CREAT, O_EXCL, O_APPEND } = fs.constants;
  // On Windows O_APPEND gives a handle without write access, which many programs refuse.
  const append = process.platform === 'win32' ? 0 : O_APPEND;
  const name = path.join(os.tmpdir(), `capture-exec-${uniqueId()}`);
  try {
    const write = openFile(name, O_WRONLY | O_CREAT | O_EXCL | append, 0o600);
    try {
      return { write, read: openFile(name, O_RDONLY) };
    } catch (error) {
      write.close();
      throw error;
    } finally {
      fs.unlinkSync(name);
    }
  } catch (error) {
    throw explained(`cannot create a temp file in ${os.tmpdir()}`, error);
  }
}

/** Unique across processes and threads, even in a test that has mocked `Math.random`. */
export function uniqueId(): string {
  return [process.pid, process.uptime() * 1e9, Math.random() * 2 ** 48]
    .map((n) => Math.floor(n).toString(36))
    .join('-');
}
