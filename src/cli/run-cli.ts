import { codeOf, messageOf } from '../base/errors.js';
import { SIGPIPE_STATUS, statusOfSignal } from '../base/signals.js';
import { Run } from '../exec/run.js';
import { host } from '../host/index.js';
import { EventLoop } from '../loop/event-loop.js';
import { misuse } from '../options/misuse.js';
import { planExec } from '../options/plan-exec.js';
import { EXEC_RULES } from '../options/rules.js';
import type { Encoding, ExecOptions } from '../options/types.js';
import { questionFilter } from '../output/filters.js';
import type { Cause } from '../result/cause.js';
import { headlineOf } from '../result/message.js';
import type { Outcome } from '../result/outcome.js';
import { type AnyResult, settle, toResult } from '../result/result.js';
import { type Flags, HELP, parseAllowed, parseCommandLine, parseDuration, parseSignal, readSecrets } from './flags.js';
import { Printer } from './printer.js';
import { SignalRelay } from './signals.js';

// As timeout(1) and shells have them.
const TIMED_OUT = 124;
const OWN_ERROR = 125;
const CANNOT_RUN = 126;
const NOT_FOUND = 127;

const READER_LEFT = ['EPIPE', 'ECONNRESET', 'EOF'];

/** Of each stream, for --quiet and --json. Escaped as JSON, both must still fit in one string. */
const KEPT_BYTES = 32 * 1024 * 1024;

/** Returns the exit status, or the signal to die of. */
export async function runCli(argv: string[], version: string): Promise<number | NodeJS.Signals> {
  // First, as Node opens more descriptors when its streams are used.
  const passFds = host().inheritedDescriptors();
  const printer = new Printer();
  let status: number | NodeJS.Signals = 0;
  try {
    checkArgumentsAreText(argv);
    const { flags, command } = parseCommandLine(argv);
    printer.secrets = readSecrets(flags['redact-env']) ?? [];
    if (flags.help || flags.version) printer.print('stdout', flags.help ? HELP : `${version}\n`);
    else status = await runCommand(flags, command, passFds, printer);
  } catch (error) {
    printer.explain(messageOf(error) + (codeOf(error) === 'ERR_INVALID_OPTION' ? '\nSee capture-exec --help.' : ''));
    return OWN_ERROR;
  }
  const { failure } = printer;
  if (failure === undefined || typeof status === 'string') return status;
  if (READER_LEFT.includes(codeOf(failure.error) ?? '')) return status || SIGPIPE_STATUS;
  printer.explain(`cannot write to ${failure.stream}: ${messageOf(failure.error)}`);
  return OWN_ERROR;
}

/** Node has replaced any bytes that were not UTF-8, and cannot pass them on. */
function checkArgumentsAreText(argv: string[]): void {
  const index = argv.findIndex((word) => word.includes('\ufffd'));
  if (index !== -1 && !host().argumentsWereText()) {
    throw new Error(`argument ${index + 1} is not valid UTF-8, so it cannot be passed on unchanged`);
  }
}

async function runCommand(
  flags: Flags,
  [file, ...args]: string[],
  passFds: number[],
  printer: Printer,
): Promise<number | NodeJS.Signals> {
  if (file === undefined) throw misuse('No command given');
  if (flags.append && !flags.tee) throw misuse('--append needs --tee');
  // With nowhere left to show the output and no file to keep it, end the command as a broken pipe would have.
  const outputLost = new AbortController();
  if (!flags.tee) printer.onFailure = () => outputLost.abort();

  const plan = planExec([file, args, { ...optionsFor(flags), passFds, signal: outputLost.signal }], EXEC_RULES);
  plan.output.stripsDisplay = !flags.tee;
  const relay = new SignalRelay();
  const outcome = await new Promise<Outcome>((onEnd) => {
    relay.run = new Run(plan, new EventLoop(), { onEnd });
  });
  const result = toResult(plan, outcome);
  const fatalSignal = relay.finish(result.signal);
  settle(plan, result, outcome);
  await printer.drain();
  if (outputLost.signal.aborted) return fatalSignal ?? 0;
  report(flags, result, printer);
  return fatalSignal ?? exitStatus(result, outcome.cause);
}

function report(flags: Flags, result: AnyResult, printer: Printer): void {
  if (flags.json) {
    printer.print('stdout', `${JSON.stringify(result)}\n`);
  } else if (result.failure) {
    const shown = (output: string | Buffer): string | Buffer => (flags.terminal ? withoutQuestions(output) : output);
    printer.print('stdout', shown(result.stdout));
    printer.printToStderr(shown(result.stderr));
  }
  if (!flags.json && (result.failure || !flags.quiet))
    for (const { message } of result.warnings) printer.explain(message);
  if (result.failure) printer.explain(flags.json ? result.failure.message : headlineOf(result.failure.message));
}

function withoutQuestions(output: string | Buffer): Buffer {
  const filter = questionFilter();
  return Buffer.concat([filter.push(Buffer.from(output)), filter.end()]);
}

function optionsFor(flags: Flags): ExecOptions<Encoding> {
  const options: ExecOptions<Encoding> = {
    allowedExitCodes: parseAllowed(flags.allow),
    timeout: parseDuration('--timeout', flags.timeout),
    idleTimeout: parseDuration('--idle-timeout', flags['idle-timeout']),
    killSignal: parseSignal(flags['kill-signal']),
    killGrace: parseDuration('--kill-grace', flags['kill-grace'], true),
    merge: flags.merge,
    tee: flags.tee,
    teeMode: flags.append ? 'append' : undefined,
    stripAnsi: flags['strip-ansi'],
    stripProgress: flags['strip-progress'],
    stripFrames: flags['strip-frames'],
    terminal: flags.terminal,
    label: flags.label,
    verbose: flags.verbose,
    redact: readSecrets(flags['redact-env']),
    cwd: flags.cwd,
    stdin: 'inherit',
    encoding: flags.json ? 'utf8' : 'buffer',
  };
  if (flags.json || flags.quiet) return { ...options, maxBuffer: KEPT_BYTES, overflow: 'truncate' };
  // Where we need not see the output, the command keeps the terminal.
  const strips = options.stripAnsi || options.stripProgress || options.stripFrames;
  const mustSee = options.tee || options.redact || options.idleTimeout || options.terminal || options.label || strips;
  if (!mustSee) return { ...options, stdout: 'inherit', stderr: 'inherit' };
  return { ...options, stdout: 'discard', stderr: 'discard', passThrough: true };
}

function exitStatus({ exitCode, signal }: AnyResult, cause: Cause | undefined): number {
  switch (cause?.kind) {
    case undefined:
      return 0;
    case 'exit-code':
      return exitCode || 1;
    case 'signal':
      return statusOfSignal(signal ?? '');
    case 'timeout':
    case 'idle-timeout':
      return TIMED_OUT;
    default:
      return cause?.program ? { missing: NOT_FOUND, unusable: CANNOT_RUN }[cause.program] : OWN_ERROR;
  }
}
