import { ignore } from '../base/errors.js';
import type { Loop } from '../base/waiting.js';
import type { Link } from '../channels/channel.js';
import { host } from '../host/index.js';
import type { Child, Exit, Launcher } from '../host/launcher.js';
import type { ExecPlan, StagePlan } from '../options/plan-exec.js';
import { type Cause, judgeExit } from '../result/cause.js';
import type { StageEnding } from '../result/outcome.js';
import { explainLaunchFailure } from '../result/start-failure.js';
import { newMarker } from '../stop/marker.js';
import { programOf } from './program.js';
import type { Wiring } from './wiring.js';

export interface StageEvents {
  /** A stage has started or exited. */
  onChange(): void;
  onStartFailure(cause: Cause): void;
}

interface Stage {
  child: Child | undefined;
  ended: boolean;
  ending: StageEnding;
  fault: Cause | undefined;
  /** The first signal that it was sent. */
  signalled?: NodeJS.Signals;
}

/** The child processes of a run, one for each stage. */
export class Stages {
  readonly marker: string = newMarker();
  /** Set once the run is being stopped: from then on no exit is a success. */
  stopped = false;
  readonly #plan: ExecPlan;
  readonly #loop: Loop;
  readonly #events: StageEvents;
  readonly #launched: Stage[] = [];
  #links: (Link | undefined)[] = [];

  constructor(plan: ExecPlan, loop: Loop, events: StageEvents) {
    this.#plan = plan;
    this.#loop = loop;
    this.#events = events;
  }

  /** Returns the children if all of them started. If not, `onStartFailure` says why, now or soon. */
  launch(launcher: Launcher, wiring: Wiring): Child[] | undefined {
    const children: Child[] = [];
    for (const plan of this.#plan.stages) {
      const child = this.#launchOne(launcher, wiring, plan, children.length);
      if (child?.pid === undefined) return undefined;
      children.push(child);
    }
    this.#links = wiring.connectLinks(children, (index) => ({
      pid: children[index]?.pid as number,
      sendSigpipe: () => this.signal(index, 'SIGPIPE'),
    }));
    return children;
  }

  get ended(): boolean {
    return this.#launched.every(({ ended }) => ended);
  }

  get wasSignalled(): boolean {
    return this.#launched.some(({ signalled }) => signalled);
  }

  /** Whether any was signalled, by us or by anyone. The SIGPIPE that ends a pipeline's writer in the usual way is no such. */
  get wereCutShort(): boolean {
    const isKilled = ({ fault, signalled }: Stage): boolean =>
      fault?.kind === 'signal' || (signalled ?? 'SIGPIPE') !== 'SIGPIPE';
    return this.stopped || this.#launched.some(isKilled);
  }

  /** Of the rightmost stage that failed. */
  get fault(): Cause | undefined {
    return this.#launched.findLast(({ fault }) => fault)?.fault;
  }

  get endings(): StageEnding[] {
    return this.#plan.stages.map((_, index) => this.#launched[index]?.ending ?? unfinished(null));
  }

  /** Only of children that have not been reaped, so that none can have gone to another process. */
  livePids(): number[] {
    return this.#launched.filter(({ ended, child }) => !ended && child?.pid).map(({ child }) => child?.pid as number);
  }

  signal(index: number, signal: NodeJS.Signals): boolean {
    const stage = this.#launched[index];
    if (stage?.child?.pid === undefined || stage.ended || !host().sendSignal(stage.child.pid, signal)) return false;
    stage.signalled ??= signal;
    return true;
  }

  release(): void {
    for (const stage of this.#launched) {
      if (!stage.ended) stage.child?.abandon();
      stage.ended = true;
      const streams = stage.child?.streams;
      if (streams)
        for (const stream of [streams.stdin, streams.stdout, streams.stderr]) stream?.on('error', ignore).destroy();
    }
  }

  #launchOne(launcher: Launcher, wiring: Wiring, plan: StagePlan, index: number): Child | undefined {
    const program = programOf(plan, this.#plan, this.marker);
    const stage: Stage = { child: undefined, ended: false, ending: unfinished(null), fault: undefined };
    this.#launched.push(stage);
    const onStartError = (error: unknown): void => {
      stage.ended = true;
      this.#events.onStartFailure({ ...explainLaunchFailure(program, error), error, stage: index });
    };
    const onExit = (reported: Exit): void => {
      // Where there are no signals, a process that we ended seems to have exited with code 1.
      const sent = stage.signalled ?? (this.stopped && reported.exitCode === 1 ? this.#plan.killSignal : undefined);
      const exit = sent && !host().hasSignals ? { exitCode: null, signal: sent } : reported;
      const fault = this.#links[index]?.writerExited(exit) ? undefined : judgeExit(exit, plan.allowedExitCodes);
      stage.ended = true;
      stage.fault = fault && { ...fault, stage: index };
      stage.ending = {
        exitCode: exit.exitCode,
        signal: exit.signal,
        pid: stage.ending.pid,
        success: !fault && !this.stopped,
      };
      this.#events.onChange();
    };
    try {
      stage.child = launcher(wiring.requestFor(program, index), this.#loop, { onExit, onStartError });
      stage.ending = unfinished(stage.child.pid ?? null);
      this.#events.onChange();
    } catch (error) {
      onStartError(error);
    }
    return stage.child;
  }
}

function unfinished(pid: number | null): StageEnding {
  return { exitCode: null, signal: null, pid, success: false };
}
