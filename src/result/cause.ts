import { codeOf, messageOf } from '../base/errors.js';
import { isSignalName, signalNumber } from '../base/signals.js';
import type { Exit } from '../host/launcher.js';
import type { FailureKind } from './types.js';

/** Why a run failed. */
export interface Cause {
  kind: FailureKind;
  /** Continues a sentence that begins with the command. */
  description: string;
  code?: string | undefined;
  /** The error behind it, or the reason of an abort. */
  error?: unknown;
  /** The index of the stage at fault. */
  stage?: number;
  /** For `not-started`: what is wrong is the program itself, and not what it was to be given. */
  program?: 'missing' | 'unusable';
}

export function notStarted(reason: string, code: string | undefined): Cause {
  return { kind: 'not-started', description: `could not start: ${reason}`, code };
}

export function ioFailure(what: string, error: unknown): Cause {
  return { kind: 'io', description: `${what}: ${messageOf(error)}`, code: codeOf(error), error };
}

export function describeExit({ exitCode, signal }: Exit): string {
  if (signal === null) return exitCode === null ? 'ended with an unknown status' : `exited with code ${exitCode}`;
  return `was killed by ${signal}${isSignalName(signal) ? '' : ` (signal ${signalNumber(signal)})`}`;
}

/** `undefined` if the exit is allowed. */
export function judgeExit(exit: Exit, allowed: readonly number[] | 'any'): Cause | undefined {
  if (exit.signal !== null) return { kind: 'signal', description: describeExit(exit) };
  if (exit.exitCode === null)
    return { kind: 'io', description: `${describeExit(exit)}: other code reaped it`, code: 'ECHILD' };
  if (allowed === 'any' || allowed.includes(exit.exitCode)) return undefined;
  return { kind: 'exit-code', description: `${describeExit(exit)} (allowed: ${allowed.join(', ')})` };
}
