import { messageOf } from '../base/errors.js';
import { util } from '../base/node.js';
import { isSignalName, signalName } from '../base/signals.js';
import { exitCodeRange, isExitCode } from '../options/exit-codes.js';
import { misuse, wrongValue } from '../options/misuse.js';

export const HELP = `Usage: capture-exec [flags] -- command [args...]

Runs a command without a shell, shows its output, and exits 0 if its exit code is allowed.

  --allow CODES        allowed exit codes, such as 0,1, or "any" (default: 0)
  --timeout TIME       end the command and its descendants after TIME: 500ms, 30s, 5m, 1h
  --idle-timeout TIME  the same, after TIME without output
  --kill-signal NAME   the signal with which a stop begins (default: SIGTERM)
  --kill-grace TIME    from then to SIGKILL (default: 2s)
  --merge              join stderr to stdout, in the order written
  --terminal           give the command a terminal for each stream: colours, and no buffering
  --tee FILE           also write the output to FILE (repeatable)
  --append             append to the --tee file
  --strip-ansi         remove escape sequences from what --tee, --quiet or --json keep;
                       without those, from the live output
  --strip-progress     the same for lines that were redrawn: keep only their last state
  --strip-frames       the same for displays of several rows: keep what a terminal would hold
  --redact-env NAME    show the value of the variable NAME as *** (repeatable)
  --label NAME         begin each line that is shown or logged with [NAME]
  --verbose            say on stderr what starts, and how it ends
  --cwd DIR            run the command in DIR
  --quiet              print the output only on failure
  --json               print the result as JSON, alone on stdout
  --help, --version

Exit status: 0 for an allowed code; otherwise the command's code (1 for a disallowed 0),
128+n for signal n, 124 timed out, 125 capture-exec failed, 126 cannot run, 127 not found.
`;

const FLAGS = {
  allow: { type: 'string' },
  timeout: { type: 'string' },
  'idle-timeout': { type: 'string' },
  'kill-signal': { type: 'string' },
  'kill-grace': { type: 'string' },
  merge: { type: 'boolean' },
  tee: { type: 'string', multiple: true },
  terminal: { type: 'boolean' },
  'strip-progress': { type: 'boolean' },
  'strip-frames': { type: 'boolean' },
  label: { type: 'string' },
  verbose: { type: 'boolean' },
  append: { type: 'boolean' },
  'strip-ansi': { type: 'boolean' },
  'redact-env': { type: 'string', multiple: true },
  cwd: { type: 'string' },
  quiet: { type: 'boolean' },
  json: { type: 'boolean' },
  help: { type: 'boolean' },
  version: { type: 'boolean' },
} as const;

const WRONG_FLAG = 'A flag is unknown or lacks its value; with --redact-env, it is not shown';

const MS_PER_UNIT: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export type Flags = ReturnType<typeof util.parseArgs<{ options: typeof FLAGS }>>['values'];

/** The command begins after `--`, or at the first word that is no flag. All that follows is the command's own. */
export function parseCommandLine(argv: string[]): { flags: Flags; command: string[] } {
  const { tokens } = util.parseArgs({ args: argv, options: FLAGS, strict: false, tokens: true });
  const boundary = tokens.find(({ kind }) => kind !== 'option');
  const end = boundary?.index ?? argv.length;
  try {
    const { values } = util.parseArgs({ args: argv.slice(0, end), options: FLAGS });
    return { flags: values, command: argv.slice(boundary?.kind === 'option-terminator' ? end + 1 : end) };
  } catch (error) {
    // A word that is no flag of ours may be a secret that was meant for --redact-env.
    throw misuse(argv.some((word) => word.startsWith('--redact-env')) ? WRONG_FLAG : messageOf(error));
  }
}

/** A bare number is seconds, as for timeout(1). */
export function parseDuration(flag: string, text: string | undefined, mayBeZero = false): number | undefined {
  if (text === undefined) return undefined;
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?|\.\d+)(ms|s|m|h)?$/.exec(text) ?? [];
  const ms = Number(amount) * (MS_PER_UNIT[unit] as number);
  if (ms > 0 || (mayBeZero && ms === 0)) return ms;
  throw wrongValue(flag, text, `a time${mayBeZero ? '' : ' above 0'}, such as 500ms, 30s, 5m or 1h`);
}

/** As kill(1) takes it: with or without SIG, in either case, or as a number. */
export function parseSignal(text: string | undefined): NodeJS.Signals | undefined {
  if (text === undefined) return undefined;
  const name = /^\d+$/.test(text) ? signalName(Number(text)) : text.toUpperCase().replace(/^(?:SIG)?/, 'SIG');
  if (isSignalName(name)) return name;
  throw wrongValue('--kill-signal', text, 'a signal such as SIGINT, INT or 2');
}

export function parseAllowed(text: string | undefined): number[] | 'any' | undefined {
  if (text === undefined || text === 'any') return text;
  const codes = text.split(',').map((code) => (/^\s*\d+\s*$/.test(code) ? Number(code) : Number.NaN));
  if (codes.every(isExitCode)) return codes;
  throw wrongValue('--allow', text, `exit codes from ${exitCodeRange()} with commas between, or "any"`);
}

/** A misspelt name would let the real secret through, so an unset variable is an error. An empty one hides nothing. */
export function readSecrets(names: string[] | undefined): string[] | undefined {
  return names?.flatMap((name, index) => {
    const value = process.env[name];
    if (value === undefined) throw misuse(`Invalid --redact-env: ${describeUnset(name, index)}`);
    return value === '' ? [] : [value];
  });
}

/** `--redact-env $TOKEN` is an easy slip, so the word is shown only if it is plainly a name. */
function describeUnset(word: string, index: number): string {
  const isSomeValue = Object.values(process.env).some((value) => value?.includes(word));
  if (/^[A-Z][A-Z_]{0,15}$/.test(word) && !isSomeValue) return `the variable ${word} is not set`;
  return `use number ${index + 1} names no variable that is set. Give the name, as in --redact-env TOKEN, and not the value`;
}
