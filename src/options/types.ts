import type { FileHandle } from 'node:fs/promises';
import type { Readable, Writable } from 'node:stream';
import type { StreamName } from '../base/vocabulary.js';

/** A Buffer encoding, a WHATWG label or a code page. Where both have the name, as with `latin1`, Buffer's meaning holds. */
export type TextEncoding =
  | BufferEncoding
  | `${'windows-' | 'cp' | 'CP' | 'ibm' | 'latin' | 'l' | 'dos-' | 'ms' | ''}${number}`
  | `${'iso' | 'ISO' | 'euc-' | 'EUC-' | 'gb' | 'GB' | 'koi' | 'KOI' | 'big5' | 'Big5' | 'mac' | 'unicode'}${string}`
  | `${'x-' | 'cs' | 'ks' | 'ecma-' | 'UTF-'}${string}`
  | ('utf-16' | 'utf-16be' | 'us-ascii' | 'ansi_x3.4-1968' | 'tis-620' | 'asmo-708' | 'elot_928' | 'sun_eu_greek')
  | ('shift_jis' | 'Shift_JIS' | 'shift-jis' | 'sjis' | 'ms_kanji' | 'windows-31j' | 'cn-big5' | 'chinese' | 'korean')
  | ('arabic' | 'cyrillic' | 'greek' | 'greek8' | 'hebrew' | 'logical' | 'visual');

export type Encoding = TextEncoding | 'buffer';

/** The type of `stdout` and `stderr` under an encoding. */
export type OutputOf<E extends Encoding> = E extends 'buffer' ? Buffer : string;

/** A path, a file URL, a descriptor, a file handle or a stream. Only what we opened is closed for you. */
export type TeeTarget = string | URL | number | FileHandle | Writable;

/** One or more targets for both streams, or targets for each. */
export type Tee<Target = TeeTarget> =
  | Target
  | readonly Target[]
  | { stdout?: Target | readonly Target[] | undefined; stderr?: Target | readonly Target[] | undefined };

/** The options that commands and `capture` share. `undefined` always means the default. */
export interface OutputOptions<E extends Encoding = TextEncoding> {
  /**
   * Joins stderr to stdout in the order written, as `2>&1` does. `stderr` comes back empty.
   * @default false
   */
  merge?: boolean | undefined;
  /**
   * `'inherit'` leaves the stream alone, so a terminal stays a terminal. `'discard'` keeps nothing in memory, but still
   * feeds `tee`, `passThrough` and `onLine`. Either way the field comes back empty.
   * @default 'capture'
   */
  stdout?: 'capture' | 'inherit' | 'discard' | undefined;
  /**
   * As `stdout`. Under `merge`, stderr follows stdout.
   * @default 'capture'
   */
  stderr?: 'capture' | 'inherit' | 'discard' | undefined;
  /**
   * Also shows output live on the caller's own streams: both, or the one named.
   * @default false
   */
  passThrough?: boolean | StreamName | undefined;
  /**
   * Copies output as it arrives; the copy is complete when the call ends. A slow stream slows a command down.
   * A target that fails midway is an `io` failure.
   * @default none
   */
  tee?: Tee | undefined;
  /**
   * What happens to a tee file that exists. `'append'` collects many calls in one log, and `'new'` refuses it.
   * @default 'overwrite'
   */
  teeMode?: 'overwrite' | 'append' | 'new' | undefined;
  /**
   * Gets each line live, without its LF or CRLF; an unterminated last line counts. If it throws, a command is stopped
   * and the call fails with that error.
   * @default none
   */
  onLine?: ((line: string, stream: StreamName) => void) | undefined;
  /**
   * Gets the text live, as it arrives, filtered like the result. A throw is treated as one from `onLine`.
   * @default none
   */
  onText?: ((text: string, stream: StreamName) => void) | undefined;
  /**
   * Pass-through and tee get whole lines, each as `[label] line`, so that parallel jobs do not mix. Pass-through
   * shows each line in its last state. The result and `onLine` are unchanged.
   * @default none
   */
  label?: string | undefined;
  /**
   * Removes one LF or CRLF from the end of `stdout` and `stderr` in the result.
   * @default false
   */
  stripFinalNewline?: boolean | undefined;
  /**
   * How to read the bytes. `'buffer'` gives Buffers. Invalid bytes raise an `invalid-encoding` warning.
   * @default 'utf8'
   */
  encoding?: E | undefined;
  /**
   * Removes escape sequences from the result, `onLine` and `tee`. Pass-through keeps its colours.
   * @default false
   */
  stripAnsi?: boolean | undefined;
  /**
   * A line redrawn by CR, backspace or erase-in-line keeps only what a terminal would show at last, in the result,
   * `onLine` and `tee`. These then get a line only once it has ended. Pass-through stays live.
   * @default false
   */
  stripProgress?: boolean | undefined;
  /**
   * As `stripProgress`, and also for displays of several rows, such as those of Vitest, Jest and Listr. The result,
   * `onLine`, `onText`, `lines()` and `tee` get what a terminal would hold at the end, each row once it has scrolled
   * off. That terminal has the size of `terminal`, or the command's `COLUMNS` and `LINES`, or else 80 by 24. On a pipe, a
   * new line that stays on its row never wraps. Cannot be combined with `waitFor(pattern)`.
   * @default false
   */
  stripFrames?: boolean | undefined;
  /**
   * Secrets to show as `***` everywhere: the result, `command`, messages, `onLine`, `tee` and pass-through.
   * Cannot be combined with an inherited stream.
   * @default none
   */
  redact?: string | readonly string[] | undefined;
  /**
   * The most bytes to keep of each stream; `overflow` says what happens then. May be `Infinity`.
   * @default 268435456 (256 MiB)
   */
  maxBuffer?: number | undefined;
  /**
   * Past `maxBuffer`, `'fail'` stops a command with a `max-buffer` failure, and makes `capture` throw a `RangeError`.
   * `'truncate'` carries on, keeps the first and last half, and warns. `'elide'` also cuts at line ends, and puts the
   * line `[... 123 bytes left out ...]` between the halves; it needs an `encoding` that gives text.
   * @default 'fail'
   */
  overflow?: 'fail' | 'truncate' | 'elide' | undefined;
}

/** The options that each stage of a pipeline may set for itself. */
export interface StageOptions {
  /**
   * The exit codes that count as success. Never excuses a signal, a timeout or a failed start.
   * @default [0]
   */
  allowedExitCodes?: readonly number[] | 'any' | undefined;
  /**
   * The command's working directory. A relative command path is relative to it; `tee` and `inputFile` are not.
   * @default the caller's
   */
  cwd?: string | URL | undefined;
  /**
   * Variables to set; `undefined` removes one. The command is looked up on the resulting `PATH`.
   * @default {}
   */
  env?: Readonly<Record<string, string | undefined>> | undefined;
}

export interface ExecOptions<E extends Encoding = TextEncoding> extends OutputOptions<E>, StageOptions {
  /**
   * Throws an `ExecError` in place of returning a failed result.
   * @default false
   */
  throwOnFailure?: boolean | undefined;
  /**
   * Milliseconds for the whole call. Then the command and its descendants are ended, with a `timeout` failure.
   * @default Infinity
   */
  timeout?: number | undefined;
  /**
   * Milliseconds without output before an `idle-timeout` failure. Output on an inherited stream is not seen.
   * @default Infinity
   */
  idleTimeout?: number | undefined;
  /**
   * Ends the command with an `aborted` failure. If it is already aborted, nothing starts.
   * @default none
   */
  signal?: AbortSignal | undefined;
  /**
   * The signal with which a stop begins.
   * @default 'SIGTERM'
   */
  killSignal?: NodeJS.Signals | undefined;
  /**
   * Milliseconds from `killSignal` to SIGKILL.
   * @default 2000
   */
  killGrace?: number | undefined;
  /**
   * Milliseconds to wait, once the command has exited, for descendants that still hold its output; then an
   * `output-left-open` warning. `Infinity` waits as `$(...)` does. What the command itself wrote is always returned.
   * @default 1000
   */
  drainTimeout?: number | undefined;
  /**
   * What to write to stdin; strings go as UTF-8. The command need not read it all. If the source fails, the command is
   * stopped with an `io` failure. A stream is destroyed or cancelled when the call ends.
   * @default none
   */
  input?:
    | string
    | Uint8Array
    | Iterable<string | Uint8Array>
    | AsyncIterable<string | Uint8Array>
    | Readable
    | undefined;
  /**
   * A file to read stdin from.
   * @default none
   */
  inputFile?: string | URL | undefined;
  /**
   * `'inherit'` hands on the caller's stdin.
   * @default end of file at once
   */
  stdin?: 'inherit' | undefined;
  /**
   * `false` passes exactly `env`, and nothing of the caller's environment.
   * @default true
   */
  extendEnv?: boolean | undefined;
  /**
   * Puts the `node_modules/.bin` folders of `cwd` and its parents first on `PATH`.
   * @default false
   */
  preferLocal?: boolean | undefined;
  /**
   * Starts the command in a session and process group of its own, with no controlling terminal: it cannot prompt on
   * `/dev/tty`, and `kill 0` does not reach you. It is stopped as any other. On Windows it is Node's `windowsHide`.
   * @default false
   */
  newSession?: boolean | undefined;
  /**
   * `true` sets `FORCE_COLOR` and `CLICOLOR_FORCE` to 1 and removes `NO_COLOR`; `false` does the opposite. `env` wins.
   * @default as inherited
   */
  color?: boolean | undefined;
  /**
   * Prints a line on stderr at the start and one at the end: the command, its directory, its ending and its time.
   * @default false, or true if the variable CAPTURE_EXEC_VERBOSE is 1
   */
  verbose?: boolean | undefined;
  /**
   * Makes each captured stream a terminal, so that programs keep their colours and flush each line. The streams stay
   * apart and exact, and stdin is unchanged. The size is 80 by 24, or under `passThrough` that of your own terminal.
   * Contradicts `channel: 'file'`. Needs koffi, and is not on Windows; `'auto'` is `false` where it cannot be had.
   * @default false
   */
  terminal?: boolean | 'auto' | SizeOptions | undefined;
  /**
   * Descriptors above 2 that the command gets under the same numbers. They stay open here. Not on Windows.
   * @default []
   */
  passFds?: readonly number[] | undefined;
  /**
   * `'file'` captures through unnamed temp files, for a child that exits without flushing a pipe.
   * @default 'pipe'
   */
  channel?: 'pipe' | 'file' | undefined;
  /**
   * What starts the command. `'auto'` is `'native'` where that works, and `'execa'` elsewhere.
   * @default the variable CAPTURE_EXEC_LAUNCHER, or 'auto'
   */
  launcher?: 'auto' | 'native' | 'execa' | undefined;
}

export interface SyncExecOptions<E extends Encoding = TextEncoding> extends Omit<ExecOptions<E>, 'input' | 'tee'> {
  /**
   * What to write to stdin. Streams and async iterables cannot be read while blocking.
   * @default none
   */
  input?: string | Uint8Array | Iterable<string | Uint8Array> | undefined;
  /**
   * Files or descriptors that get a copy of the output. Streams cannot be written while blocking.
   * @default none
   */
  tee?: Tee<string | URL | number | FileHandle> | undefined;
}

export interface StartOptions<E extends Encoding = TextEncoding> extends Omit<ExecOptions<E>, 'stdin'> {
  /**
   * `'pipe'` gives the running command a `stdin` to write to; `'inherit'` hands on the caller's.
   * @default end of file at once
   */
  stdin?: 'inherit' | 'pipe' | undefined;
}

export interface StreamOptions<E extends Encoding = TextEncoding> extends Omit<StartOptions<E>, 'stdout'> {
  /**
   * `'pipe'` gives the running command a `stdout` to read, and keeps none of it. A slow reader slows the command, and
   * destroying the stream stops it.
   * @default 'capture'
   */
  stdout: 'pipe';
}

export interface StreamLinesOptions extends Omit<ExecOptions, 'stdout' | 'throwOnFailure'> {
  /**
   * What ends a piece, such as `'\0'`. Only it is removed. A piece longer than `maxBuffer` is a `max-buffer` failure.
   * @default LF or CRLF
   */
  separator?: string | undefined;
  /**
   * The loop always throws at a failure. `allowedExitCodes` says what one is.
   * @default true
   */
  throwOnFailure?: true | undefined;
}

export interface SizeOptions {
  /**
   * The terminal's width.
   * @default 80
   */
  columns?: number | undefined;
  /**
   * The terminal's height.
   * @default 24
   */
  rows?: number | undefined;
}

type NotOnTerminal =
  'merge' | 'stdout' | 'stderr' | 'passThrough' | 'input' | 'inputFile' | 'stdin' | 'channel' | 'terminal';

export interface TerminalOptions<E extends Encoding = TextEncoding>
  extends Omit<ExecOptions<E>, NotOnTerminal>,
    SizeOptions {
  /**
   * `'discard'` keeps nothing for the result. The screen works all the same.
   * @default 'capture'
   */
  stdout?: 'capture' | 'discard' | undefined;
  /**
   * Also shows the output live on the caller's stdout.
   * @default false
   */
  passThrough?: boolean | 'stdout' | undefined;
}

export interface ScreenOptions {
  /**
   * Also gives the rows that have scrolled off the top, up to the last 1,000.
   * @default false
   */
  scrollback?: boolean | undefined;
  /**
   * Joins the rows that the terminal wrapped.
   * @default false
   */
  unwrap?: boolean | undefined;
}

export interface CaptureOptions<E extends Encoding = TextEncoding> extends OutputOptions<E> {
  /**
   * `'stream'` takes the `process.stdout`, `process.stderr` and `console` writes that the function causes. `'fd'` also
   * redirects descriptors 1 and 2 of the whole process, for C code and children; it needs koffi, and is not on Windows.
   * @default 'stream'
   */
  level?: 'stream' | 'fd' | undefined;
  /**
   * Returns what the function throws as `error`. Otherwise it is rethrown, with the output on `error.captured`.
   * @default false
   */
  catchErrors?: boolean | undefined;
}

type LikeCommand = 'throwOnFailure' | 'extendEnv' | 'color' | 'timeout' | 'signal' | 'input' | 'inputFile' | 'terminal';

/** These mean what they mean for a command, except that a limit ends the call and cannot end the function. */
export interface MainOptions<E extends Encoding = TextEncoding>
  extends OutputOptions<E>,
    StageOptions,
    Pick<ExecOptions<E>, LikeCommand>,
    Pick<CaptureOptions<E>, 'level'> {
  /**
   * Milliseconds to wait in all, once the function has returned, for work that may never finish: timers, sockets,
   * children, and file or DNS requests that have been silent for a second. Then a `work-left-running` warning.
   * `Infinity` waits as Node does.
   * @default 1000
   */
  drainTimeout?: number | undefined;
  /**
   * What `process.argv[1]` is.
   * @default 'main'
   */
  script?: string | URL | undefined;
}

export interface WaitForOptions {
  /**
   * Milliseconds before the wait rejects. The command runs on.
   * @default Infinity
   */
  timeout?: number | undefined;
}

/** A command and its arguments, or those with options of the stage's own. */
export type PipelineStage =
  readonly string[] | (StageOptions & { command: string | URL; args?: readonly string[] | undefined });

/** The arguments of `captureExec` and its kin. */
export type ExecCall<Options> =
  | [command: string | URL, args?: readonly string[] | undefined, options?: Options | undefined]
  // Without labels it has the shape of a call's own arguments. TypeScript 7 then blames a typo on it, not on `args`.
  | [string | URL, Options];
