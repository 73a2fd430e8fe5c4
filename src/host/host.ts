import type { Cancel } from '../base/clock.js';
import type { Descriptor, Pipe } from '../base/descriptors.js';
import type { TerminalSettings, TerminalSize } from '../base/vocabulary.js';
import type { Direction, Loop } from '../base/waiting.js';
import type { KeyOf } from './environment.js';
import type { Launcher, LaunchRequest, Program } from './launcher.js';

/** All that differs between systems. An optional member is something that not every one of them can do. */
export interface Host {
  readonly commands: CommandRules;
  /** Throws `ERR_NOT_SUPPORTED` with the reason where there is none. */
  nativeLauncher(): Launcher;
  /** Whether that launcher learns of a start that fails. Under qemu-user it sees only exit code 127. */
  readonly nativeReportsFailedStart?: () => boolean;

  /** Whether real pipes should serve this use. Where they cost more than they give, that is only if the run needs them. */
  offersPipe(use: PipeUse, needs: PipeNeeds): boolean;
  /** Real pipes, or `undefined` if there are none to be had after all. */
  openPipes(uses: PipeUse[]): SystemPipe[] | undefined;
  /** Reads a non-blocking pipe: the count, 0 at its end, or `undefined` if it is empty for now. */
  readPipe(fd: number, into: Buffer): number | undefined;
  openTempFile(): TempFile;
  /** How many descriptors of this process, on any thread, have the same file open as `fd` and in the same way. */
  readonly countAlike?: (fd: number) => number;
  readonly passesDescriptors: boolean;
  /** The end of a named FIFO is reported to whoever polls it. On macOS it is not, so a Node child would wait for ever. */
  readonly reportsEndOfFifo: boolean;
  /** Whether a terminal can be watched as a pipe is. The manual of macOS says that its `poll` does not support devices. */
  readonly watchesTerminals: boolean;
  /** Throws `ERR_NOT_SUPPORTED`, naming `feature`, where the process's own descriptors cannot be redirected. */
  descriptorControl(feature: string): DescriptorControl;

  hasTerminals(): boolean;
  /** Throws `ERR_NOT_SUPPORTED`, naming `feature`, where there are none. */
  openTerminal(feature: string, settings: TerminalSettings): PseudoTerminal;

  /** Calls back from the event loop whenever `fd` is ready. Gives `undefined` where it has to be polled. */
  readonly watchDescriptor?: (wanted: Readiness, onReady: () => void) => Cancel | undefined;
  /** Blocks for up to `ms`, and gives those that are ready. */
  readonly awaitDescriptors?: (<Wanted extends Readiness>(wanted: Wanted[], ms: number) => Wanted[]) | undefined;
  /** Advises that a large buffer is about to be filled. */
  readonly expectFilling?: (buffer: Buffer) => void;

  /** Whether the signal was sent. */
  sendSignal(pid: number, signal: NodeJS.Signals): boolean;
  /** Ends this process as the signal would have, had nobody listened. */
  raise(signal: NodeJS.Signals): void;
  /** Where this is false, a process can only be ended outright. */
  readonly hasSignals: boolean;
  /** Whether a key such as Ctrl-C signals this process, and so its commands too. */
  isInForeground(): boolean;
  /** The descriptors above 2 that this process was started with. To be asked before it opens any. */
  inheritedDescriptors(): number[];
  /** Whether this process's arguments were valid text; `undefined` if that cannot be told. */
  argumentsWereText(): boolean | undefined;
  readonly dispositions?: Dispositions;
  readonly trees: ScannedTrees | JobTrees;
}

/** How commands are found and spelled. */
export interface CommandRules {
  /** What is searched when there is no PATH. */
  readonly defaultPath: string;
  readonly variableKey: KeyOf;
  /** The paths that a command may mean, in the order in which they are tried, relative to its own directory. */
  candidates(program: Program): string[];
  /** What child_process must be given in order to run exactly this program. Throws if it cannot run. */
  resolve(request: LaunchRequest): LaunchRequest;
  /** For this system's shell. */
  quote(word: string, isFirst: boolean): string;
}

/** Which end stays with us, and so must not block. A link joins two commands. */
export type PipeUse = 'output' | 'input' | 'link';

export interface PipeNeeds {
  /** One of Node's own pipes will not do for the output: it can be neither shared nor read while blocking. */
  needsDescriptors: boolean;
  hasLinks: boolean;
}

/** No pipe of ours holds more, unless a privileged child enlarges it. */
export const PIPE_CAPACITY_LIMIT: number = 1024 * 1024;

export interface SystemPipe extends Pipe {
  /** Whether anyone can still read what is written, asked while `write` is open. */
  hasReader?(): boolean;
  /** Whether a process has it open, asked while `write` is; `undefined` if we may not look. */
  isHeldBy?(pid: number): boolean | undefined;
  /** Does what the pipe needs in order to go on working, until `release`. */
  maintain?(loop: Loop): void;
  /** Frees what it holds besides its two ends. */
  release?(): void;
}

export interface TempFile extends Pipe {
  /** Whether any process still has the writing end. False where that cannot be told. */
  hasWriters(): boolean;
}

/** `read` is the master, which does not block and is also written to; `write` is the command's side. */
export interface PseudoTerminal extends Pipe {
  /** The path of the command's side. */
  name: string;
  /** As `readPipe`. */
  readOutput(into: Buffer): number | undefined;
  resize(size: TerminalSize): void;
  /** Whether the program has yet to read something that was typed. */
  hasUnreadInput(): boolean;
  /** Whether there is a process that Control+C would signal. */
  hasForeground(): boolean;
  /** Whether any such process is running or waiting for a CPU. False where that cannot be told. */
  isForegroundBusy(): boolean;
  /** Whether the program has asked for keys as they come, and not for edited lines. */
  isRaw(): boolean;
}

export interface Readiness {
  fd: number;
  direction: Direction;
}

export interface DescriptorControl {
  /** Its reading end does not block. */
  openPipe(): Pipe;
  /** Takes a copy of `fd`, so that the number can be pointed elsewhere and back. */
  borrow(fd: number): BorrowedDescriptor;
  /** Pointing a descriptor elsewhere ends the event loop's watch on it for good, as `dup2` does to kqueue's. */
  readonly losesWatch: boolean;
  /** Writes out what C code has buffered. */
  flushC(): void;
}

export interface BorrowedDescriptor {
  readonly original: Descriptor;
  /** `undefined` is the original. */
  pointAt(target: number | undefined): void;
  /** To be called while it is the original, and Node has nothing more to write to it. */
  stopWatching?(): void;
}

export interface ProcessEntry {
  pid: number;
  parent: number;
  /** Tells a process from a later one with the same pid. */
  started: string;
}

/** The living processes; a zombie counts as gone. Each method throws if the table cannot be read just now. */
export interface ProcessTable {
  /** Reads as it is iterated. It may leave out those from before `since` by its clock, or else from before this process. */
  list(since?: number): Iterable<ProcessEntry>;
  /** Whether any thread in a process group is running, or waiting for a CPU or a disk. */
  isGroupBusy(group: number): boolean;
  /** The value that a variable had when the process started its program. */
  variableOf?(pid: number, name: string): string | undefined;
  /** Identifies what a descriptor is open on, if that could be one of our channels. A pipe is `pipe:[4711]`. */
  channelOf?(pid: number, fd: number): string | undefined;
  /** The present time, as `started` gives it. */
  clock?(): number | undefined;
}

/** Where a tree is found in a table, and signalled. */
export interface ScannedTrees {
  table(): ProcessTable;
  startWatcher(program: Program): WatcherProcess;
}

/**
 * A process in a session of its own. Its stdin ends when this thread is gone, however that comes about, and its stdout
 * is the ledger, open for reading. It keeps nothing alive.
 */
export interface WatcherProcess {
  /** Writes ASCII to the ledger. A full disk is no reason to fail a command, so it never throws. */
  write(text: string, position: number): void;
  /** If it has been killed, starts another on the same ledger. Throws if that fails. */
  revive(): void;
  /** Kills it. Without `mayWait` it must not keep the event loop going, even to be reaped. */
  dismiss(mayWait: boolean): void;
}

/** Where the system ends a tree in one step. */
export interface JobTrees {
  openJob(): Job;
}

export interface Job {
  add(pid: number): void;
  /** Calls back once all have been told to end; at once if `isBlocking`. */
  end(roots: number[], isBlocking: boolean, onDone: () => void): void;
  /** Whether it still has processes. */
  isBusy(): boolean;
  /** Lets its processes outlive us. */
  disown(): void;
  close(): void;
}

/** What a signal does to this process, below Node's listeners. */
export interface Dispositions {
  /** Notes what a signal does now, and returns how to make it do that again. */
  save(signal: NodeJS.Signals): () => void;
  /** Notices a signal while JavaScript cannot run a handler. */
  trap(signal: NodeJS.Signals): Trap;
}

export interface Trap {
  hasCaught(): boolean;
  /** Puts the earlier disposition back, and says whether the signal had come by that instant. */
  remove(): boolean;
}
