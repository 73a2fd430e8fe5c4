import fs from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { closePipe, type Descriptor, O_NONBLOCK, openFile, type Pipe } from '../base/descriptors.js';
import { codedError, explained } from '../base/errors.js';
import { STREAM_FDS, STREAM_NAMES, type StreamName } from '../base/vocabulary.js';
import type { Cancel, Loop } from '../base/waiting.js';
import { type Link, pipeLink, relayLink } from '../channels/links.js';
import { DescriptorSink, StreamSink } from '../channels/sinks.js';
import { FileSource, PipeSource, type Source, type SourceEvents, StreamSource } from '../channels/sources.js';
import type { PipeUse, SystemPipe, TempFile } from '../host/host.js';
import { host } from '../host/index.js';
import type { Child, Endpoint, LaunchRequest } from '../host/launcher.js';
import type { ExecPlan, Input } from '../options/plan-exec.js';
import type { Output } from '../output/output.js';
import type { InputChannel } from './input.js';

/**
 * The channels of a run: opened before the launch, connected after it. They are real pipes wherever those exist.
 * Elsewhere they are Node's own pipes (`'pipe'`), or temp files where those cannot do the job.
 */
export class Wiring {
  /** What to feed to the first stage. */
  input: Input | undefined;
  readonly #plan: ExecPlan;
  readonly #loop: Loop;
  readonly #cleanups: Cancel[] = [];
  /** The children's ends, to close once they have their own copies. */
  readonly #handedOver: Descriptor[] = [];
  readonly #outputs: Partial<Record<StreamName, { pipe: Pipe; isFile: boolean } | 'pipe'>> = {};
  #stdin: Endpoint = 'ignore';
  #inputPipe: Pipe | undefined;
  #links: Pipe[] | undefined;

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
    const names = STREAM_NAMES.filter((name) => output.streams[name] && (output.streams[name].isWanted || isWatched));
    const needsDescriptors = this.#loop.blocking || this.#plan.output.stderr.mode === 'merged';
    const uses: PipeUse[] = channel === 'pipe' ? names.map(() => 'output') : [];
    if (this.input !== undefined) uses.push('input');
    uses.push(...stages.slice(1).map((): PipeUse => 'link'));
    // Only Linux refuses to open /dev/stdout on one of Node's pipes, and elsewhere real ones cost a process.
    const pipes = host().openPipes(uses, needsDescriptors || stages.length > 1);
    for (const pipe of pipes ?? []) this.#adopt(pipe);

    for (const name of names) {
      const isFile = channel === 'file' || (pipes === undefined && needsDescriptors);
      const pipe = isFile ? this.#adopt(host().openTempFile()) : pipes?.shift();
      this.#outputs[name] = pipe ? { pipe, isFile } : 'pipe';
      if (pipe) this.#handedOver.push(pipe.write);
    }
    if (this.input !== undefined) {
      this.#inputPipe = pipes?.shift() ?? (this.#loop.blocking ? this.#adopt(host().openTempFile()) : undefined);
      this.#stdin = this.#inputPipe?.read.fd ?? 'pipe';
      if (this.#inputPipe) this.#handedOver.push(this.#inputPipe.read);
    }
    this.#links = pipes;
    this.#handedOver.push(...(pipes ?? []).map(({ read }) => read));
  }

  /** A temp file has no end but its size, so it must be filled before the command starts. */
  get needsInputFirst(): boolean {
    return this.#inputPipe !== undefined && this.#links === undefined;
  }

  /** Our ends of the output channels that are still open. */
  get outputFds(): number[] {
    return Object.values(this.#outputs).flatMap((each) =>
      each !== 'pipe' && each.pipe.read.open ? [each.pipe.read.fd] : [],
    );
  }

  stdioOf(stage: number): LaunchRequest['stdio'] {
    const isLast = stage === this.#plan.stages.length - 1;
    return [
      stage === 0 ? this.#stdin : (this.#links?.[stage - 1]?.read.fd ?? 'pipe'),
      isLast ? this.#endpointOf('stdout') : (this.#links?.[stage]?.write.fd ?? 'pipe'),
      this.#endpointOf(this.#plan.output.stderr.mode === 'merged' ? 'stdout' : 'stderr'),
    ];
  }

  connectOutput(name: StreamName, children: Child[], events: SourceEvents): Source[] {
    const channel = this.#outputs[name];
    if (channel === undefined) return [];
    if (channel === 'pipe') {
      const writers = name === 'stdout' ? children.slice(-1) : children;
      return writers.map(({ streams }) => new StreamSource(streams?.[name] as Readable, events));
    }
    const { pipe, isFile } = channel;
    return [
      isFile ? new FileSource(pipe as TempFile, this.#loop, events) : new PipeSource(pipe.read, this.#loop, events),
    ];
  }

  connectInput(first: Child | undefined): InputChannel {
    const write = this.#inputPipe?.write;
    if (write === undefined) {
      const stream = first?.streams?.stdin as Writable;
      return { open: (events) => new StreamSink(stream, events), close: () => stream.destroy() };
    }
    return {
      open: (events) => new DescriptorSink(write.fd, (attempt) => this.#loop.watch(write.fd, 'write', attempt), events),
      close: write.close,
    };
  }

  connectLinks(children: Child[], sendSigpipe: (stage: number) => void): Link[] {
    if (this.#links) return this.#links.map(pipeLink);
    return children.slice(1).map((reader, stage) => {
      const from = children[stage]?.streams?.stdout as Readable;
      return relayLink(from, reader.streams?.stdin as Writable, () => sendSigpipe(stage));
    });
  }

  /** Our copies of the children's ends would keep every channel from ending. */
  handOver(): void {
    for (const descriptor of this.#handedOver) descriptor.close();
  }

  close(): void {
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
  }

  #endpointOf(name: StreamName): Endpoint {
    if (this.#plan.output[name].mode === 'inherit') return STREAM_FDS[name];
    const channel = this.#outputs[name] ?? 'ignore';
    return typeof channel === 'string' ? channel : channel.pipe.write.fd;
  }

  #adopt(pipe: SystemPipe): Pipe {
    pipe.maintain?.(this.#loop);
    this.#cleanups.push(
      () => pipe.release?.(),
      () => closePipe(pipe),
    );
    return pipe;
  }

  #openInputFile(path: string): void {
    try {
      const stats = fs.statSync(path);
      if (stats.isDirectory()) throw codedError('it is a directory', 'EISDIR');
      if (stats.isFIFO() && !this.#loop.blocking && host().opensFifosEarly) {
        // Opening a FIFO waits for its writer, and the event loop must not.
        const fd = fs.openSync(path, fs.constants.O_RDONLY | O_NONBLOCK);
        this.input = new (process.getBuiltinModule('node:net').Socket)({ fd, readable: true, writable: false });
        return;
      }
      const file = openFile(path, fs.constants.O_RDONLY);
      this.#stdin = file.fd;
      this.#handedOver.push(file);
      this.#cleanups.push(file.close);
    } catch (error) {
      throw explained(`cannot open the inputFile ${path}`, error);
    }
  }
}
