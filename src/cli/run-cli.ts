import { codeOf, ignore, messageOf } from '../base/errors.js';
import { signalNumber } from '../base/signals.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import { runToEnd } from '../exec/capture-exec.js';
import { misuse } from '../options/misuse.js';
import { planExec } from '../options/plan-exec.js';
import type { Encoding, ExecOptions } from '../options/types.js';
import type { Cause } from '../result/cause.js';
import { headlineOf } from '../result/message.js';
import { type AnyResult, settle, toResult } from '../result/result.js';
import { type Flags, HELP, parseAllowed, parseCommandLine, parseDuration, readSecrets } from './flags.js';

// As timeout(1) and shells have them.
const [TIMED_OUT, OWN_ERROR, CANNOT_RUN, NOT_FOUND, SIGNALLED, BROKEN_PIPE] = [124, 125, 126, 127, 128, 141];

/** Of each stream, for --quiet and --json. Escaped as JSON, both must still fit in one string. */
const KEPT_BYTES = 32 * 1024 * 1024;

/** Returns the exit status. */
export async function runCli(argv: string[], version: string): Promise<number> {
  for (const name of STREAM_NAMES) process[name].on('error', ignore);
  try {
    const { flags, command } = parseCommandLine(argv);
    if (!flags.help && !flags.version) return await runCommand(flags, command);
    process.stdout.write(flags.help ? HELP : `${version}\n`);
    return 0;
  } catch (error) {
    explain(messageOf(error) + (codeOf(error) === 'ERR_INVALID_OPTION' ? '\nSee capture-exec --help.' : ''));
    return OWN_ERROR;
  }
}

async function runCommand(flags: Flags, [file, ...args]: string[]): Promise<number> {
  if (file === undefined) throw misuse('No command given');
  if (flags.append && !flags.tee) throw misuse('--append needs --tee');
  // With nobody left to read the output and no file to keep it, end the command as a broken pipe would have.
  const readerGone = new AbortController();
  if (!flags.tee) process.stdout.once('error', () => readerGone.abort());

  const plan = planExec([file, args, { ...optionsFor(flags), signal: readerGone.signal }]);
  const outcome = await runToEnd(plan);
  const result = settle(toResult(plan, outcome), outcome, undefined);
  if (readerGone.signal.aborted) return BROKEN_PIPE;

  if (flags.json) process.stdout.write(`${JSON.stringify(result)}\n`);
  else if (result.failure) for (const name of STREAM_NAMES) process[name].write(result[name]);
  if (!flags.json && (result.failure || !flags.quiet)) for (const { message } of result.warnings) explain(message);
  if (result.failure) explain(flags.json ? result.failure.message : headlineOf(result.failure.message));
  return exitStatus(result, outcome.cause);
}

function optionsFor(flags: Flags): ExecOptions<Encoding> {
  const options: ExecOptions<Encoding> = {
    allowedExitCodes: parseAllowed(flags.allow),
    timeout: parseDuration('--timeout', flags.timeout),
    idleTimeout: parseDuration('--idle-timeout', flags['idle-timeout']),
    merge: flags.merge,
    tee: flags.tee,
    teeMode: flags.append ? 'append' : undefined,
    stripAnsi: flags['strip-ansi'],
    redact: readSecrets(flags['redact-env']),
    cwd: flags.cwd,
    stdin: 'inherit',
    encoding: flags.json ? 'utf8' : 'buffer',
  };
  if (flags.json || flags.quiet) return { ...options, maxBuffer: KEPT_BYTES, overflow: 'truncate' };
  // Where we need not see the output, the command keeps the terminal.
  const mustSee = options.tee || options.redact || options.idleTimeout || options.stripAnsi;
  if (!mustSee) return { ...options, stdout: 'inherit', stderr: 'inherit' };
  const live: ExecOptions<Encoding> = { ...options, stdout: 'discard', stderr: 'discard' };
  if (options.tee || !options.stripAnsi) return { ...live, passThrough: true };
  return { ...live, tee: { stdout: process.stdout, stderr: flags.merge ? undefined : process.stderr } };
}

function exitStatus({ exitCode, signal }: AnyResult, cause: Cause | undefined): number {
  switch (cause?.kind) {
    case undefined:
      return 0;
    case 'exit-code':
      return exitCode || 1;
    case 'signal':
      return SIGNALLED + (signalNumber(signal ?? '') ?? 0);
    case 'timeout':
    case 'idle-timeout':
      return TIMED_OUT;
    default:
      return cause?.program ? { missing: NOT_FOUND, unusable: CANNOT_RUN }[cause.program] : OWN_ERROR;
  }
}

function explain(message: string): void {
  process.stderr.write(`capture-exec: ${message}\n`);
}
