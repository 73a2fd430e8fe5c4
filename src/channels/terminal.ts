import { ignore } from '../base/errors.js';
import type { TerminalSettings } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
import type { PseudoTerminal } from '../host/host.js';
import { host } from '../host/index.js';
import { type Channel, type ChannelKind, descriptorChannel } from './channel.js';
import { PipeSource } from './pipe.js';
import type { SourceEvents } from './source.js';

/** Pseudo-terminals, for the output of a caller who asked for them. */
export const terminals: ChannelKind = (uses, { loop, output }, adopt) =>
  uses.map((use) =>
    use === 'output' && typeof output === 'object' ? adopt(terminalChannel(output, loop)) : undefined,
  );

function terminalChannel(settings: TerminalSettings, loop: Loop): Channel {
  const terminal = host().openTerminal(settings.isInteractive ? 'startTerminal' : 'The option terminal', settings);
  return {
    ...descriptorChannel(terminal, 'output', loop),
    terminal,
    sources: (_streams, events) => [new TerminalSource(terminal, loop, events)],
    // An interactive program may close its three descriptors and go on with /dev/tty, which must not hang up meanwhile.
    handOver: settings.isInteractive ? ignore : terminal.write.close,
  };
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
