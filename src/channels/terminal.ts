import type { Readable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import type { TerminalSettings } from '../base/vocabulary.js';
import { type Attempt, type Loop, retry } from '../base/waiting.js';
import type { PipeUse, PseudoTerminal } from '../host/host.js';
import { host } from '../host/index.js';
import { type Adopt, type Channel, type Demands, DescriptorChannel } from './channel.js';
import { PipeSource } from './pipe.js';
import type { Source, SourceEvents } from './source.js';

export function openTerminals(uses: PipeUse[], { loop, output }: Demands, adopt: Adopt): Channel[] {
  return uses.map(() => adopt(new TerminalChannel(output as TerminalSettings, loop)));
}

class TerminalChannel extends DescriptorChannel<PseudoTerminal> {
  readonly terminal = this.ends;

  constructor(settings: TerminalSettings, loop: Loop) {
    super(
      host().openTerminal(settings.isInteractive ? 'startTerminal' : 'The option terminal', settings),
      'output',
      loop,
    );
  }

  sources(_streams: Readable[], events: SourceEvents): Source[] {
    return [new TerminalSource(this.terminal, this.loop, events)];
  }

  /**
   * Our copy of the command's side stays open until its exit. On macOS the last close discards what has not been read,
   * and a program that closes its three descriptors may go on with /dev/tty.
   */
  override handOver(): void {}
}

class TerminalSource extends PipeSource {
  readonly #terminal: PseudoTerminal;

  constructor(terminal: PseudoTerminal, loop: Loop, events: SourceEvents) {
    super(terminal.read, loop, events);
    this.#terminal = terminal;
  }

  override commandExited(): void {
    this.sweep();
    this.#terminal.write.close();
    this.sweep();
  }

  protected override watch(attempt: Attempt): Cancel {
    return host().watchesTerminals ? super.watch(attempt) : retry(this.loop, attempt);
  }

  protected override read(into: Buffer): number | undefined {
    return this.#terminal.readOutput(into);
  }
}
