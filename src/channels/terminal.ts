import type { Readable } from 'node:stream';
import type { TerminalSettings } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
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
  readonly #isInteractive: boolean;

  constructor(settings: TerminalSettings, loop: Loop) {
    super(
      host().openTerminal(settings.isInteractive ? 'startTerminal' : 'The option terminal', settings),
      'output',
      loop,
    );
    this.#isInteractive = settings.isInteractive;
  }

  sources(_streams: Readable[], events: SourceEvents): Source[] {
    return [new TerminalSource(this.terminal, this.loop, events)];
  }

  /** An interactive program may close its three descriptors and go on with /dev/tty, which must not hang up meanwhile. */
  override handOver(): void {
    if (!this.#isInteractive) super.handOver();
  }
}

class TerminalSource extends PipeSource {
  readonly #terminal: PseudoTerminal;

  constructor(terminal: PseudoTerminal, loop: Loop, events: SourceEvents) {
    super(terminal.read, loop, events);
    this.#terminal = terminal;
  }

  override commandExited(): void {
    this.#terminal.write.close();
    super.commandExited();
  }

  protected override read(into: Buffer): number | undefined {
    return this.#terminal.readOutput(into);
  }
}
