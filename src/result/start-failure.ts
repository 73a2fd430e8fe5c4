import { codeOf, isOutOfDescriptors, messageOf } from '../base/errors.js';
import { fs } from '../base/node.js';
import { shellCall } from '../host/conventions.js';
import { host } from '../host/index.js';
import type { Program } from '../host/launcher.js';
import { existing, isBareName, withLocalBins } from '../host/lookup.js';
import { accessError, parseShebang, readHead, UnusableProgram } from '../host/program-file.js';
import { type Cause, notStarted } from './cause.js';

const CANNOT_LOAD = 'cannot be loaded; it may be built for another system';

/** The codes that mean one thing only. */
const PROGRAM_FAULTS: Record<string, string> = {
  ENOEXEC: CANNOT_LOAD,
  ELIBBAD: CANNOT_LOAD,
  // What Windows says of an .exe that is none.
  EFTYPE: CANNOT_LOAD,
  UNKNOWN: CANNOT_LOAD,
  ETXTBSY: 'is open for writing',
  ELOOP: 'leads through too many symbolic links or #! interpreters',
  ENAMETOOLONG: 'has too long a name or command line',
};

/** For an error on our side, before any program was tried. */
export function explainSetupFailure(error: unknown): Cause {
  const advice = isOutOfDescriptors(error) ? 'out of file descriptors (run fewer at once, or raise ulimit -n): ' : '';
  return { ...notStarted(advice + messageOf(error), codeOf(error)), error };
}

/** The system says ENOENT or EACCES for many different mistakes. This finds out which one it was. */
export function explainLaunchFailure(program: Program, error: unknown): Cause {
  const code = codeOf(error);
  // One that `explained` has made is about our own preparations.
  if ((error as Error).cause !== undefined) return explainSetupFailure(error);
  if (error instanceof UnusableProgram)
    return explainCwd(program.cwd) ?? { ...notStarted(error.message, code), program: 'unusable' };
  if (code === 'E2BIG') {
    const bytes = program.args.reduce((sum, arg) => sum + Buffer.byteLength(arg), 0);
    const reason = `the arguments (${bytes} bytes) and environment are too long for the system; use input or a file`;
    return { ...notStarted(reason, code), program: 'unusable' };
  }
  const fault = code && Object.hasOwn(PROGRAM_FAULTS, code) && PROGRAM_FAULTS[code];
  if (fault) return explainCwd(program.cwd) ?? { ...notStarted(`${program.file} ${fault}`, code), program: 'unusable' };
  if (code !== 'ENOENT' && code !== 'EACCES' && code !== 'ENOTDIR') return explainSetupFailure(error);
  try {
    return explainCwd(program.cwd) ?? explainProgram(program, code);
  } catch {
    return explainSetupFailure(error);
  }
}

export function explainCwd(cwd: string | undefined): Cause | undefined {
  if (cwd === undefined) return undefined;
  const blame = (fault: string, code: string): Cause => notStarted(`the working directory (cwd) ${cwd} ${fault}`, code);
  const denial = accessError(cwd);
  if (denial === 'ENOENT' || denial === 'ENOTDIR') return blame('does not exist', denial);
  if (fs.existsSync(cwd) && !fs.statSync(cwd).isDirectory()) return blame('is not a directory', 'ENOTDIR');
  return denial === undefined ? undefined : blame('may not be entered', denial);
}

function explainProgram(program: Program, code: string): Cause {
  const locations = Array.from(existing(host().commands.candidates(program), program.cwd), ({ location }) => location);
  const location = locations.find((each) => !accessError(each) && fs.statSync(each).isFile()) ?? locations[0];
  if (location === undefined) return explainMissing(program, code);
  const unusable = (fault: string, as: string): Cause => ({
    ...notStarted(`${location} ${fault}`, as),
    program: 'unusable',
  });
  if (fs.statSync(location).isDirectory()) return unusable('is a directory', 'EACCES');
  if (accessError(location)) return unusable('is not executable (see chmod +x)', 'EACCES');

  const interpreter = parseShebang(readHead(location))?.interpreter;
  if (interpreter === undefined) return unusable(CANNOT_LOAD, code);
  if (interpreter.endsWith('\r')) {
    return unusable('has a #! line that ends in a carriage return; give it Unix (LF) line endings', code);
  }
  return unusable(
    `names the #! interpreter ${interpreter}, which ${code === 'EACCES' ? 'is not executable' : 'does not exist'}`,
    code,
  );
}

function explainMissing(program: Program, code: string): Cause {
  const { file, args, cwd } = program;
  const isBare = isBareName(file);
  if (!isBare && code === 'EACCES') {
    return { ...notStarted('a folder on its path may not be entered', code), program: 'unusable' };
  }
  const fault = isBare ? 'the command was not found on PATH' : `the file does not exist${cwd ? ` (cwd: ${cwd})` : ''}`;
  const isShellLine = args.length === 0 ? /[\s|;&<>]/.test(file) : /\s-|[|;&<>]/.test(file);
  const hint = `. It looks like a whole shell line, and there is no shell: pass the arguments as an array, or use ${shellCall()}`;
  return {
    ...notStarted(fault + (isShellLine ? hint : isBare ? localHint(program) : ''), 'ENOENT'),
    program: 'missing',
  };
}

function localHint(program: Program): string {
  const PATH = withLocalBins('', program.cwd);
  const candidates = host().commands.candidates({ ...program, env: { inherits: false, changes: { PATH } } });
  const [local] = existing(candidates, program.cwd);
  return local ? `, but it is at ${local.location}. Set preferLocal: true to run it from there` : '';
}
