import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { openFile } from '../base/descriptors.js';
import { explained } from '../base/errors.js';
import { uniqueId } from '../base/unique-id.js';
import type { TempFile } from './host.js';

/** A file with no name, so that nothing is left even if we are killed. Each end has a position of its own. */
export function openUnnamedFile(writeFlags: number): TempFile {
  const { O_WRONLY, O_RDONLY, O_CREAT, O_EXCL } = fs.constants;
  const name = path.join(os.tmpdir(), `capture-exec-${uniqueId()}`);
  try {
    const write = openFile(name, O_WRONLY | O_CREAT | O_EXCL | writeFlags, 0o600);
    try {
      return { write, read: openFile(name, O_RDONLY), hasWriters: () => false };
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
