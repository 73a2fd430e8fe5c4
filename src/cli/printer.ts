import { realTimers } from '../base/clock.js';
import { ignore } from '../base/errors.js';
import { fs } from '../base/node.js';
import { writeFully } from '../base/transfer.js';
import { STREAM_FDS, STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import { conceal } from '../output/conceal.js';

const LINE_FEED = 10;

/** The command line's own output. It remembers the first write that failed, whoever made it. */
export class Printer {
  failure: { stream: StreamName; error: unknown } | undefined;
  onFailure: () => void = ignore;
  secrets: readonly string[] = [];
  /** The stream whose last line is unfinished. */
  #midLine: StreamName | undefined;

  constructor() {
    for (const stream of STREAM_NAMES) process[stream].on('error', (error) => this.#fail(stream, error));
  }

  /** Blocks until it is written, so that where both streams go to one place, neither cuts into the other. */
  print(stream: StreamName, output: string | Buffer): void {
    if (output.length === 0) return;
    const bytes = typeof output === 'string' ? Buffer.from(output) : output;
    // A console on Windows needs the stream, which writes at once to a terminal anyway.
    if (process[stream].isTTY) process[stream].write(bytes);
    else this.#fail(stream, writeFully(STREAM_FDS[stream], bytes));
    this.#midLine = bytes.at(-1) === LINE_FEED ? undefined : stream;
  }

  /** Begins on a line of its own. */
  printToStderr(output: string | Buffer): void {
    const isMidLine = this.#midLine === 'stderr' || (this.#midLine === 'stdout' && streamsAreJoined());
    if (isMidLine && output.length > 0) this.print('stderr', '\n');
    this.print('stderr', output);
  }

  explain(message: string): void {
    this.printToStderr(`capture-exec: ${conceal(message, this.secrets)}\n`);
  }

  /** Resolves once what was shown live has been written, or has failed. */
  async drain(): Promise<void> {
    for (const stream of STREAM_NAMES) {
      if (process[stream].writableLength > 0) await new Promise((resolve) => process[stream].write('', resolve));
    }
    // A stream reports an error a moment after its write.
    await new Promise<void>((resolve) => realTimers.nextTurn(resolve));
  }

  #fail(stream: StreamName, error: unknown): void {
    if (error === undefined || this.failure) return;
    this.failure = { stream, error };
    this.onFailure();
  }
}

function streamsAreJoined(): boolean {
  const out = fs.fstatSync(STREAM_FDS.stdout);
  const err = fs.fstatSync(STREAM_FDS.stderr);
  return out.dev === err.dev && out.ino === err.ino;
}
