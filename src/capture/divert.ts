import type { Writable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import { streams } from '../base/node.js';
import type { StreamName } from '../base/vocabulary.js';
import { shadow, UNCHANGED } from './patch.js';

interface WritableState {
  defaultEncoding: BufferEncoding;
  length: number;
}

/** A stream of Node's whose only job is to apply Node's rules to a write. */
export class ScratchStream {
  /** Of the real stream. */
  readonly realState: WritableState;
  readonly #writable: Writable;
  #bytes: Buffer | undefined;

  constructor(stream: Writable) {
    this.realState = Reflect.get(stream, '_writableState');
    this.#writable = new streams.Writable({
      highWaterMark: Number.MAX_SAFE_INTEGER,
      write: (bytes, _encoding, done) => {
        this.#bytes = bytes;
        done();
      },
    });
  }

  get state(): WritableState {
    this.#writable.setDefaultEncoding(this.realState.defaultEncoding);
    return Reflect.get(this.#writable, '_writableState');
  }

  /** The bytes that the real stream would write. Throws what it would throw. */
  toBytes(chunk: unknown, encoding: unknown): Buffer {
    this.#writable.write(
      chunk,
      ((typeof encoding !== 'function' && encoding) || this.realState.defaultEncoding) as BufferEncoding,
    );
    const bytes = this.#bytes as Buffer;
    this.#bytes = undefined;
    return bytes;
  }
}

/**
 * Takes the writes that reach Node's own `write`, as those through an older reference do. They are given the scratch stream's
 * state, so that they neither queue behind the stream's backlog nor disturb it.
 */
export function divert(
  stream: Writable,
  scratch: ScratchStream,
  isDiverted: () => boolean,
  onBytes: (bytes: Buffer) => void,
): Cancel[] {
  const write: Writable['_write'] = (chunk, _encoding, done) => {
    // First, since the bytes may cause another write.
    done();
    onBytes(chunk);
  };
  return [
    shadow(stream, '_writableState', () => (isDiverted() ? scratch.state : UNCHANGED)),
    shadow(stream, '_write', () => (isDiverted() ? write : UNCHANGED)),
    shadow(stream, 'writableLength', () => scratch.realState.length),
  ];
}

/** Loggers write to these, which under Vitest and Jest are not the process's streams. */
export function divertConsoleStream(name: StreamName, isDiverted: () => boolean): Cancel {
  return shadow(console, `_${name}`, () => (isDiverted() ? process[name] : UNCHANGED));
}
