import type { Readable, Writable } from 'node:stream';
import type { Loop } from '../base/waiting.js';
import type { Environment } from './environment.js';

/** A descriptor, the null device, or a pipe of Node's, which only the execa launcher can make. */
export type Endpoint = number | 'ignore' | 'pipe';

export interface Program {
  file: string;
  args: string[];
  cwd: string | undefined;
  env: Environment;
}

export interface LaunchRequest extends Program {
  stdio: [Endpoint, Endpoint, Endpoint];
  /** Descriptors that the program gets under the same numbers. */
  passFds?: readonly number[];
  /** In a session of its own. */
  detached?: boolean;
  /** For Windows: on a hidden console of its own, which Ctrl-C does not reach. */
  isHidden?: boolean;
  /** The path of a terminal, which becomes the stdin and controlling terminal of that session. */
  terminal?: string | undefined;
  /** It gets a pipe for stdin, and does not go on until the launcher has closed that. */
  awaitsEndOfStdin?: boolean;
  /** For Windows: the arguments are a command line already, and must not be quoted. */
  isVerbatim?: boolean;
  /** What the program is told that its name is, if not `file`. */
  argv0?: string;
}

/** With neither code nor signal, someone else took the exit status. */
export interface Exit {
  exitCode: number | null;
  signal: string | null;
}

/** Exactly one of these is called, from the loop, unless the child is abandoned. */
export interface LaunchEvents {
  onExit(exit: Exit): void;
  onStartError(error: unknown): void;
}

export interface Child {
  /** Until `onExit`, the pid is this child's and no other's. Without one, `onStartError` follows. */
  pid: number | undefined;
  /** For each `'pipe'`. */
  streams?: { stdin: Writable | null; stdout: Readable | null; stderr: Readable | null };
  /** Stops waiting for a child that cannot be ended. */
  abandon(): void;
}

/** Starts a program on three descriptors, and tells how it ended. It may throw in place of `onStartError`. */
export type Launcher = (request: LaunchRequest, loop: Loop, events: LaunchEvents) => Child;

export const NATIVE_LAUNCHER = "launcher: 'native'";
