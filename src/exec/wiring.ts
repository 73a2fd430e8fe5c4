import type { Readable, Writable } from 'node:stream';
import type { Descriptor } from '../base/descriptors.js';
import { ignore } from '../base/errors.js';
import { STREAM_FDS, type StreamName } from '../base/vocabulary.js';
import type { Loop } from '../base/waiting.js';
import type { Channel, Inlet, Link, LinkWriter } from '../channels/channel.js';
import { openInputFile } from '../channels/input-file.js';
import { openChannels } from '../channels/kinds.js';
import type { Source, SourceEvents } from '../channels/source.js';
import type { PipeUse, PseudoTerminal } from '../host/host.js';
import type { Child, Endpoint, LaunchRequest, Program } from '../host/launcher.js';
import type { ExecPlan, Input } from '../options/plan-exec.js';
import type { Output } from '../output/output.js';

/** The channels of a run: opened before the launch, connected after it. */
export class Wiring {
  /** What to feed to the first stage. */
  input: Input | undefined;
  readonly #plan: ExecPlan;
  readonly #loop: Loop;
  readonly #opened: Pick<Channel, 'handOver' | 'close'>[] = [];
  readonly #outputs: Partial<Record<StreamName, Channel | undefined>> = {};
  #stdin: Endpoint = 'ignore';
  #inputChannel: Channel | undefined;
  #links: Channel[] = [];

  constructor(plan: ExecPlan, loop: Loop) {
    this.#plan = plan;
    this.#loop = loop;
    if (plan.stdin.from === 'input') this.input = plan.stdin.input;
  }

  open(output: Output): void {
    const { stdin, stages, channel, idleTimeout, drainTimeout } = this.#plan;
    if (stdin.from === 'caller') this.#stdin = 0;
    if (stdin.from === 'file') this.#openInputFile(stdin.path);

    // Output that nobody wants goes to the null device, unless its mere presence matters.
    const isWatched = idleTimeout !== Infinity || drainTimeout === Infinity;
    const names = output.streams.filter(({ isWanted }) => isWanted || isWatched).map(({ name }) => name);
    const uses: PipeUse[] = names.map(() => 'output');
    if (this.input !== undefined) uses.push('input');
    for (let link = 1; link < stages.length; link += 1) uses.push('link');

    const needsDescriptors = this.#loop.blocking || this.#plan.output.stderr.mode === 'merged';
    const demands = { loop: this.#loop, output: channel, needsDescriptors, hasLinks: stages.length > 1 };
    const channels = openChannels(uses, demands, (opened) => {
      this.#opened.push(opened);
      return opened;
    });
    for (const name of names) this.#outputs[name] = channels.shift();
    if (this.input !== undefined) this.#inputChannel = channels.shift();
    this.#links = channels;
  }

  get needsInputFirst(): boolean {
    return this.#inputChannel?.mustBeFilledFirst ?? false;
  }

  /** Those that are made of descriptors. */
  get outputEnds(): { writeEnd: number; ownEnd: Descriptor }[] {
    return Object.values(this.#outputs).flatMap((channel) =>
      channel?.ownEnd ? { writeEnd: channel.writeEnd as number, ownEnd: channel.ownEnd } : [],
    );
  }

  /** The one that is the command's stdin too. */
  get interactiveTerminal(): PseudoTerminal | undefined {
    return this.#plan.stdin.from === 'terminal' ? this.#outputs.stdout?.terminal : undefined;
  }

  requestFor({ file, args, cwd, env }: Program, stage: number): LaunchRequest {
    const terminal = this.interactiveTerminal?.name;
    const { passFds, newSession } = this.#plan;
    const detached = newSession || terminal !== undefined;
    return { file, args, cwd, env, stdio: this.#stdioOf(stage), passFds, terminal, detached };
  }

  #stdioOf(stage: number): LaunchRequest['stdio'] {
    return [
      (stage === 0 ? this.#inputChannel : this.#links[stage - 1])?.readEnd ?? this.#stdin,
      this.#links[stage]?.writeEnd ?? this.#endpointOf('stdout'),
      this.#endpointOf(this.#plan.output.stderr.mode === 'merged' ? 'stdout' : 'stderr'),
    ];
  }

  connectOutput(name: StreamName, children: Child[], events: SourceEvents): Source[] {
    const writers = name === 'stdout' ? children.slice(-1) : children;
    const streams = writers.map((child) => child.streams?.[name] as Readable);
    return this.#outputs[name]?.sources?.(streams, events) ?? [];
  }

  connectInput(first: Child | undefined): Inlet | undefined {
    return this.#inputChannel?.inlet?.(first?.streams?.stdin as Writable);
  }

  connectLinks(children: Child[], writerAt: (stage: number) => LinkWriter): (Link | undefined)[] {
    return this.#links.map((channel, stage) => {
      const from = children[stage]?.streams?.stdout;
      const to = children[stage + 1]?.streams?.stdin;
      return channel.link?.(from as Readable, to as Writable, writerAt(stage));
    });
  }

  handOver(): void {
    for (const channel of this.#opened) channel.handOver();
  }

  close(): void {
    for (const channel of this.#opened.splice(0)) channel.close();
  }

  #endpointOf(name: StreamName): Endpoint {
    return this.#plan.output[name].mode === 'inherit' ? STREAM_FDS[name] : (this.#outputs[name]?.writeEnd ?? 'ignore');
  }

  #openInputFile(file: string): void {
    const { descriptor, chunks } = openInputFile(file, this.#loop);
    if (descriptor) this.#opened.push({ handOver: chunks ? ignore : descriptor.close, close: descriptor.close });
    if (chunks) this.input = chunks;
    else if (descriptor) this.#stdin = descriptor.fd;
  }
}
