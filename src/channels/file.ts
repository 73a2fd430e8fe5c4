import type { Readable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import { fs, os } from '../base/node.js';
import { type Attempt, type Loop, retry } from '../base/waiting.js';
import type { PipeUse, TempFile } from '../host/host.js';
import { host } from '../host/index.js';
import { findLackOfRoom } from '../host/temp-file.js';
import { type Adopt, type Channel, type Demands, DescriptorChannel } from './channel.js';
import { DescriptorSource, type Source, type SourceEvents } from './source.js';

export function openTempFiles(uses: PipeUse[], { loop }: Demands, adopt: Adopt): Channel[] {
  return uses.map((use) => adopt(new FileChannel(use, loop)));
}

class FileChannel extends DescriptorChannel<TempFile> {
  readonly mustBeFilledFirst = true;

  constructor(use: PipeUse, loop: Loop) {
    super(host().openTempFile(), use, loop);
  }

  sources(_streams: Readable[], events: SourceEvents): Source[] {
    return [new FileSource(this.ends, this.loop, events)];
  }
}

/** Follows a temp file as it grows. */
class FileSource extends DescriptorSource {
  readonly #file: TempFile;
  readonly #folder = os.tmpdir();
  #position = 0;
  #sizeAtExit: number | undefined;

  constructor(file: TempFile, loop: Loop, events: SourceEvents) {
    super(file.read, loop, events);
    this.#file = file;
  }

  sweep(): void {
    if (!this.ended) this.deliver(Math.max(this.#size() - this.#position, 0) + 1);
  }

  /** A file may hold far more than memory should, so it is read at its destinations' pace. */
  override commandExited(): void {
    if (this.ended) return;
    this.#sizeAtExit = this.#size();
    this.#checkRoom();
    this.owesOutput = true;
    this.deliver(1);
  }

  override close(): void {
    // Descendants have written since.
    if (!this.ended && this.#position > (this.#sizeAtExit ?? Infinity)) this.#checkRoom();
    super.close();
  }

  protected read(into: Buffer): number | undefined {
    // Asked before the read, so that nothing can be written between an empty read and the answer.
    const writersGone = this.#sizeAtExit !== undefined && !this.#file.hasWriters();
    // A child that reopens /dev/stdout empties the file.
    if (this.#size() < this.#position) this.#position = 0;
    const count = fs.readSync(this.descriptor.fd, into, 0, into.length, this.#position);
    if (this.owesOutput && (count === 0 || this.#position >= (this.#sizeAtExit ?? 0))) {
      this.owesOutput = false;
      this.events.onChange();
    }
    this.#position += count;
    return count > 0 || writersGone ? count : undefined;
  }

  protected watch(attempt: Attempt): Cancel {
    return retry(this.loop, attempt);
  }

  #checkRoom(): void {
    const lack = findLackOfRoom(this.#folder);
    if (lack) this.events.onLoss(lack);
  }

  #size(): number {
    return fs.fstatSync(this.descriptor.fd).size;
  }
}
