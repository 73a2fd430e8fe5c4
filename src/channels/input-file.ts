import fs from 'node:fs';
import type { Readable } from 'node:stream';
import { type Descriptor, O_NONBLOCK, openFile } from '../base/descriptors.js';
import { codedError, explained } from '../base/errors.js';
import { realProcess } from '../base/realm.js';
import type { Loop } from '../base/waiting.js';
import { host } from '../host/index.js';

/** What `inputFile` becomes: a descriptor for the command itself, or something for us to feed it. */
export function openInputFile(file: string, loop: Loop): { descriptor: Descriptor } | { stream: Readable } {
  try {
    const stats = fs.statSync(file);
    if (stats.isDirectory()) throw codedError('it is a directory', 'EISDIR');
    if (!stats.isFIFO() || loop.blocking || !host().opensFifosEarly)
      return { descriptor: openFile(file, fs.constants.O_RDONLY) };
    // Opening a FIFO waits for its writer, and the event loop must not.
    const fd = fs.openSync(file, fs.constants.O_RDONLY | O_NONBLOCK);
    return { stream: new (realProcess.getBuiltinModule('node:net').Socket)({ fd, readable: true, writable: false }) };
  } catch (error) {
    throw explained(`cannot open the inputFile ${file}`, error);
  }
}
