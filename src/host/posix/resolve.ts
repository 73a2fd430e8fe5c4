import { codedError } from '../../base/errors.js';
import { fs, path } from '../../base/node.js';
import { uniqueVariable } from '../../base/unique-id.js';
import { denoAllows } from '../deno-permissions.js';
import { type Environment, exactKey, listVariables, type Variables, variableOf } from '../environment.js';
import type { LaunchRequest, Program } from '../launcher.js';
import { type Candidate, existing, locate } from '../lookup.js';
import { accessError, isBinary, parseShebang, readHead } from '../program-file.js';
import { candidates } from './search-path.js';

/**
 * What the system will not run, execvp hands to /bin/sh, even a binary; other libcs do so not even for a script. So
 * decide here. Whatever is wrong in other ways, child_process is left to find.
 */
export function resolveProgram(request: LaunchRequest, canLoad: (head: Buffer) => boolean): LaunchRequest {
  const found = findRunnable(request);
  const head = found ? readHead(found.location) : Buffer.alloc(0);
  const interpreter = parseShebang(head)?.interpreter;
  if (interpreter === undefined && isBinary(head) && !canLoad(head))
    throw codedError('not a program for this system', 'ENOEXEC');
  if (request.terminal !== undefined) return inSession(request, request.terminal, found, interpreter);
  const isScript = found && head.length > 0 && interpreter === undefined && !isBinary(head);
  return isScript ? { ...request, file: '/bin/sh', args: [found.argument, ...request.args] } : request;
}

/**
 * child_process cannot give a controlling terminal, so a shell opens it and then becomes the program; it parses no
 * argument. It would report a failed start as an exit code, so the usual causes are looked for here.
 */
function inSession(
  request: LaunchRequest,
  terminal: string,
  found: Candidate | undefined,
  interpreter: string | undefined,
): LaunchRequest {
  const denial = found
    ? interpreter && accessError(locate(interpreter, request.cwd))
    : (accessError(locate(request.file, request.cwd)) ?? 'EACCES');
  if (!found || denial) throw codedError('cannot be run', denial);
  const program = nameForShell(request, found);
  const { env, restore } = carryPastShell(request.env);
  return {
    ...request,
    env,
    file: '/bin/sh',
    args: ['-c', `read ${uniqueVariable()}; ${restore}exec "$@" <>"$0"`, terminal, program, ...request.args],
    // On macOS, a session's leader cannot finish its exit until the terminal has been read. If it gets that far before
    // libuv has registered it with kevent, libuv blocks in waitpid, on the only thread that would read.
    awaitsEndOfStdin: true,
  };
}

/** A shell resets these, or drops them in a script. macOS takes the loader's from each of the system's own programs. */
const LOST_IN_SHELL = /^(?:PS[1-4]|IFS|PWD|OLDPWD|LD_LIBRARY_PATH|DYLD_\w+)$/;

/** They travel under other names, so that their values are in no command line. `restore` is the script that undoes that. */
function carryPastShell(given: Environment): { env: Environment; restore: string } {
  const changes: Variables = listVariables(given, exactKey);
  // BusyBox's shell adds a PATH.
  let restore = `unset PWD OLDPWD${'PATH' in changes ? '' : ' PATH'}; `;
  for (const name of Object.keys(changes).filter((each) => LOST_IN_SHELL.test(each))) {
    const alias = `${uniqueVariable()}_${name}`;
    changes[alias] = changes[name];
    restore += `export ${name}="$${alias}"; unset ${alias}; `;
  }
  return { env: { inherits: false, changes }, restore };
}

/** Its own name, which it may print, unless the shell would take that for an option or search in another way. */
function nameForShell({ file, env }: Program, { argument }: Candidate): string {
  if (!file.startsWith('-') && /^[^%~]+$/.test(variableOf(env, 'PATH', exactKey) ?? '')) return file;
  return path.isAbsolute(argument) ? argument : `./${argument}`;
}

function findRunnable(program: Program): Candidate | undefined {
  if (!denoAllows('read')) return undefined;
  for (const candidate of existing(candidates(program), program.cwd)) {
    if (accessError(candidate.location) === undefined && fs.statSync(candidate.location).isFile()) return candidate;
  }
  return undefined;
}
