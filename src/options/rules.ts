import { findCodec } from '../base/encodings.js';
import { pick, util } from '../base/node.js';
import { isSignalName } from '../base/signals.js';
import { exitCodeRange, isExitCode } from './exit-codes.js';
import {
  A_PATH,
  flatten,
  hasMethod,
  isBytes,
  isCString,
  isFileHandle,
  isListOf,
  isPath,
  isRecord,
  isWritable,
  omit,
  toList,
} from './shapes.js';
import type {
  CaptureOptions,
  ExecOptions,
  MainOptions,
  OutputOptions,
  ScreenOptions,
  StageOptions,
  StartOptions,
  StreamLinesOptions,
  TerminalOptions,
  WaitForOptions,
} from './types.js';

export interface Rule {
  accepts: string;
  test(value: unknown): boolean;
  /** An error must not quote the value. */
  secret?: true;
}

/** Keyed by the option types, so that an option without a rule does not compile. */
export type Rules<Options> = Record<keyof Options, Rule>;

function oneOf(...values: unknown[]): Rule {
  const shown = values.map((value) => (typeof value === 'string' ? `'${value}'` : String(value)));
  return { accepts: shown.join(', ').replace(/, (?!.*,)/, ' or '), test: (value) => values.includes(value) };
}

function hinting(rule: Rule, hint: string): Rule {
  return { ...rule, accepts: `${rule.accepts} (${hint})` };
}

const BOOLEAN = oneOf(true, false);
const FUNCTION: Rule = { accepts: 'a function', test: (value) => typeof value === 'function' };
const STREAM_MODE = oneOf('capture', 'inherit', 'discard');
const NO_STDIN_HINT = "for no input, as by 'ignore', leave the option out";
const TEE_HINT = 'to copy the output into a stream, see tee';
const DURATION: Rule = {
  accepts: 'milliseconds above 0, or Infinity',
  test: (value) => typeof value === 'number' && value > 0,
};

const PATH: Rule = { accepts: A_PATH, test: isPath };
export const SIGNAL_NAME: Rule = { accepts: "a signal name such as 'SIGTERM'", test: isSignalName };

export function isPerStream(tee: unknown): tee is { stdout?: unknown; stderr?: unknown } {
  return isRecord(tee) && !isWritable(tee) && !isFileHandle(tee) && !isPath(tee);
}

function teeRule(targets: string, isAllowedStream: (target: unknown) => boolean): Rule {
  const isTarget = (target: unknown): boolean =>
    isFileHandle(target)
      ? target.fd >= 0
      : isPath(target) || (Number.isInteger(target) && (target as number) >= 0) || isAllowedStream(target);
  const areTargets = (value: unknown): boolean => isListOf(toList(value), isTarget);
  return {
    accepts: `${targets}; a list of those; or { stdout, stderr } of those`,
    test: (tee) =>
      isPerStream(tee)
        ? Object.keys(flatten(tee)).every((name) => name === 'stdout' || name === 'stderr') &&
          areTargets(tee.stdout) &&
          areTargets(tee.stderr)
        : areTargets(tee),
  };
}

function isChunk(value: unknown): boolean {
  return typeof value === 'string' || isBytes(value);
}

function isSyncInput(value: unknown): boolean {
  if (Array.isArray(value)) return isListOf(value, isChunk);
  return isChunk(value) || (hasMethod(value, Symbol.iterator) && !ArrayBuffer.isView(value));
}

const OUTPUT_RULES: Rules<OutputOptions> = {
  merge: BOOLEAN,
  stdout: hinting(STREAM_MODE, `'pipe' is for startExec; ${TEE_HINT}`),
  stderr: hinting(STREAM_MODE, TEE_HINT),
  passThrough: oneOf(true, false, 'stdout', 'stderr'),
  tee: teeRule('a path, a file URL, a descriptor, a FileHandle or an open Writable', (target) => {
    return isWritable(target) && !target.writableEnded && !target.destroyed;
  }),
  teeMode: oneOf('overwrite', 'append', 'new'),
  onLine: FUNCTION,
  onText: FUNCTION,
  label: {
    accepts: 'a non-empty string without control characters',
    test: (value) => typeof value === 'string' && /^[^\0-\x1f\x7f-\x9f]+$/.test(value),
  },
  stripFinalNewline: BOOLEAN,
  encoding: {
    accepts: "'buffer', a Buffer encoding such as 'utf16le', or a WHATWG label such as 'windows-1252'",
    test: (value) => typeof value === 'string' && findCodec(value) !== undefined,
  },
  stripAnsi: BOOLEAN,
  stripProgress: BOOLEAN,
  stripFrames: BOOLEAN,
  redact: {
    accepts: 'a non-empty string, or a list of them',
    test: (value) => isListOf(toList(value), (secret) => typeof secret === 'string' && secret !== ''),
    secret: true,
  },
  maxBuffer: {
    accepts: 'a whole number of bytes from 0, or Infinity',
    test: (value) => value === Infinity || (Number.isInteger(value) && (value as number) >= 0),
  },
  overflow: oneOf('fail', 'truncate', 'elide'),
};

export const STAGE_RULES: Rules<StageOptions> = {
  allowedExitCodes: {
    get accepts(): string {
      return `a non-empty list of exit codes (whole numbers, ${exitCodeRange()}), or 'any'`;
    },
    test: (value) => value === 'any' || (isListOf(value, isExitCode) && value.length > 0),
  },
  cwd: PATH,
  env: { accepts: 'an object of variables', test: isRecord, secret: true },
};

export const VARIABLE_VALUE: Rule = {
  accepts: 'a string without NUL bytes, or undefined to remove the variable',
  test: (value) => value === undefined || isCString(value),
  secret: true,
};

export const TERMINAL_LENGTH: Rule = {
  accepts: 'a whole number from 2 to 10,000',
  test: (value) => Number.isInteger(value) && (value as number) >= 2 && (value as number) <= 10_000,
};

const TERMINAL: Rule = {
  accepts: `true, false, 'auto' or { columns, rows }, each ${TERMINAL_LENGTH.accepts}`,
  test: (value) =>
    isRecord(value)
      ? Object.entries(flatten(value)).every(
          ([name, length]) =>
            (name === 'columns' || name === 'rows') && (length === undefined || TERMINAL_LENGTH.test(length)),
        )
      : value === 'auto' || BOOLEAN.test(value),
};

export const EXEC_RULES: Rules<ExecOptions> = {
  ...OUTPUT_RULES,
  ...STAGE_RULES,
  throwOnFailure: BOOLEAN,
  timeout: DURATION,
  idleTimeout: DURATION,
  signal: {
    accepts: 'an AbortSignal (to choose how a command is ended, see killSignal)',
    test: (value) =>
      hasMethod(value, 'addEventListener') && hasMethod(value, 'removeEventListener') && 'aborted' in (value as object),
  },
  killSignal: SIGNAL_NAME,
  killGrace: {
    accepts: 'a finite number of milliseconds from 0',
    test: (value) => Number.isFinite(value) && (value as number) >= 0,
  },
  drainTimeout: { accepts: 'milliseconds from 0, or Infinity', test: (value) => value === 0 || DURATION.test(value) },
  input: {
    accepts: 'a string, a Uint8Array, an iterable or async iterable of those, or a Readable',
    test: (value) => isSyncInput(value) || hasMethod(value, Symbol.asyncIterator),
    secret: true,
  },
  inputFile: PATH,
  stdin: hinting(oneOf('inherit'), `${NO_STDIN_HINT}; to send data, see input; 'pipe' is for startExec`),
  extendEnv: BOOLEAN,
  preferLocal: BOOLEAN,
  newSession: BOOLEAN,
  color: BOOLEAN,
  verbose: BOOLEAN,
  terminal: TERMINAL,
  passFds: {
    accepts: 'a list of descriptors above 2',
    test: (value) => isListOf(value, (fd) => Number.isInteger(fd) && (fd as number) > 2 && (fd as number) < 2 ** 31),
  },
  channel: oneOf('pipe', 'file'),
  launcher: oneOf('auto', 'native', 'execa'),
};

export const SYNC_RULES: Rules<ExecOptions> = {
  ...EXEC_RULES,
  input: {
    accepts: 'a string, a Uint8Array or an iterable of those (captureExecSync cannot wait for a stream or a promise)',
    test: isSyncInput,
    secret: true,
  },
  tee: teeRule(
    'a path, a file URL, a descriptor or a FileHandle (captureExecSync cannot wait for a stream)',
    () => false,
  ),
};

export const COMBINED_RULES: Rules<ExecOptions> = {
  ...EXEC_RULES,
  merge: hinting(oneOf(true), 'captureExecCombined always merges'),
};

export const START_RULES: Rules<StartOptions> = {
  ...EXEC_RULES,
  stdin: hinting(oneOf('inherit', 'pipe'), NO_STDIN_HINT),
  stdout: hinting(oneOf('capture', 'inherit', 'discard', 'pipe'), TEE_HINT),
};

export const LINES_RULES: Rules<StreamLinesOptions> = {
  ...omit(EXEC_RULES, ['stdout']),
  throwOnFailure: hinting(oneOf(true), 'the loop always throws; allowedExitCodes says what a failure is'),
  separator: { accepts: 'a non-empty string', test: (value) => typeof value === 'string' && value !== '' },
};

export const TERMINAL_RULES: Rules<TerminalOptions> = {
  ...omit(EXEC_RULES, ['merge', 'stderr', 'input', 'inputFile', 'stdin', 'channel', 'terminal']),
  stdout: oneOf('capture', 'discard'),
  passThrough: oneOf(true, false, 'stdout'),
  columns: TERMINAL_LENGTH,
  rows: TERMINAL_LENGTH,
};

export const SCREEN_RULES: Rules<ScreenOptions> = { scrollback: BOOLEAN, unwrap: BOOLEAN };

export const CAPTURE_RULES: Rules<CaptureOptions> = {
  ...OUTPUT_RULES,
  level: oneOf('stream', 'fd'),
  catchErrors: BOOLEAN,
};

export const MAIN_RULES: Rules<MainOptions> = {
  ...OUTPUT_RULES,
  ...STAGE_RULES,
  ...pick(EXEC_RULES, ['throwOnFailure', 'extendEnv', 'color', 'timeout', 'signal', 'input', 'inputFile', 'terminal']),
  drainTimeout: EXEC_RULES.drainTimeout,
  level: CAPTURE_RULES.level,
  script: PATH,
};

export const PATTERN: Rule = {
  accepts: 'a non-empty string or a RegExp',
  test: (value) => util.types.isRegExp(value) || (typeof value === 'string' && value !== ''),
};

export const PATTERN_OR_CHECK: Rule = {
  accepts: 'a non-empty string, a RegExp or a function',
  test: (value) => PATTERN.test(value) || FUNCTION.test(value),
};

export const WAIT_FOR_RULES: Rules<WaitForOptions> = { timeout: DURATION };
