import { codedError } from '../../base/errors.js';
import { fs, path } from '../../base/node.js';
import type { Environment } from '../environment.js';
import type { CommandRules } from '../host.js';
import type { LaunchRequest, Program } from '../launcher.js';
import { isBareName } from '../lookup.js';
import { parseShebang, readHead, UnusableProgram } from '../program-file.js';
import { keyIgnoringCase, readVariable, systemProgram } from './environment.js';
import { quoteForBatch, quoteForPrompt } from './quote.js';

const LONGEST_BATCH_LINE = 8191;
const MOST_INTERPRETERS = 4;

export const windowsCommands: CommandRules = {
  defaultPath: '',
  variableKey: keyIgnoringCase,
  candidates,
  resolve(request: LaunchRequest): LaunchRequest {
    const found = findFile(request);
    if (found === undefined) throw codedError('not on PATH', 'ENOENT');
    // Node's `detached` would take it out of libuv's job, and let its children open windows.
    return requestFor(found, { ...request, detached: false, isHidden: request.detached ?? false }, MOST_INTERPRETERS);
  },
  quote: quoteForPrompt,
};

function candidates({ file, env }: Program): string[] {
  const here = readVariable('NoDefaultCurrentDirectoryInExePath', env) === undefined ? [''] : [];
  const onPath = (readVariable('PATH', env) ?? '').replaceAll('"', '').split(';').filter(Boolean);
  const stems = isBareName(file) ? [...here, ...onPath].map((folder) => path.join(folder, file)) : [file];
  const withExtensions = (stem: string): string[] => extensionsIn(env).map((extension) => stem + extension);
  // npm puts a script for sh, with no extension, beside each .cmd file.
  return path.extname(file) === ''
    ? [...stems.flatMap(withExtensions), ...stems]
    : stems.flatMap((stem) => [stem, ...withExtensions(stem)]);
}

function extensionsIn(env: Environment): string[] {
  return (readVariable('PATHEXT', env) ?? '.COM;.EXE;.BAT;.CMD').toLowerCase().split(';').filter(Boolean);
}

/** Absolute, and spelled as Windows will take it: it ignores dots and spaces at the end, as in `run.cmd.`. */
function findFile(program: Program): string | undefined {
  const locations = candidates(program).map((each) => path.resolve(program.cwd ?? '.', each).replace(/[. ]+$/, ''));
  return locations.find(isFile);
}

function isFile(location: string): boolean {
  try {
    return fs.statSync(location, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // An alias from the Store, such as winget, is a link that can be run and not followed.
    return isLink(location);
  }
}

function isLink(location: string): boolean {
  try {
    return !fs.lstatSync(location).isDirectory();
  } catch {
    return false;
  }
}

function requestFor(file: string, request: LaunchRequest, interpretersLeft: number): LaunchRequest {
  const extension = path.extname(file).toLowerCase();
  if (extension === '.cmd' || extension === '.bat') return throughCmd(file, request);
  if (extension === '.exe' || extension === '.com') return direct(file, request);
  const shebang = parseShebang(readHead(file));
  if (shebang && interpretersLeft > 0) {
    const [interpreter, ...words] = interpreterWords(shebang, request);
    const found = findFile({ ...request, file: interpreter });
    if (found === undefined)
      throw new UnusableProgram(`${file} names the #! interpreter ${interpreter}, which was not found`, 'ENOENT');
    return requestFor(
      found,
      { ...request, file: found, args: [...words, file, ...request.args] },
      interpretersLeft - 1,
    );
  }
  // cmd.exe knows which program opens such a file.
  if (extensionsIn(request.env).includes(extension)) return throughCmd(file, request);
  throw new UnusableProgram(`${file} is not a program, and has no #! line`, 'ENOEXEC');
}

/** A Unix path means nothing here, so its last part is looked up. */
function interpreterWords(
  { interpreter, rest }: { interpreter: string; rest: string },
  request: LaunchRequest,
): [string, ...string[]] {
  const name = interpreter.trim();
  const words = rest.split(/\s+/).filter(Boolean);
  if (path.basename(name) !== 'env')
    return [findFile({ ...request, file: name }) ? name : path.basename(name), ...words];
  const [program = 'env', ...others] = words.slice(words[0] === '-S' ? 1 : 0);
  return [program, ...others];
}

function direct(file: string, request: LaunchRequest): LaunchRequest {
  const head = /\.exe$/i.test(file) ? readHead(file).toString('latin1', 0, 2) : '';
  // A program that may not be read can still be run, and only Windows can say what a link leads to.
  if (head !== '' && head !== 'MZ') throw codedError('not a program', 'ENOEXEC');
  if (!/^cmd\.exe$/i.test(path.basename(file))) return { ...request, file, argv0: request.file };
  // /q keeps cmd.exe from echoing the lines of a batch file into the output.
  const args = ['/q', ...request.args];
  const switches = args.slice(0, -1);
  if (!/^(?:\/\S+ )*\/s (?:\/\S+ )*\/c$/i.test(switches.join(' ')))
    return { ...request, file, argv0: request.file, args };
  // Under /s, cmd.exe takes off these quotes and leaves the rest as it is.
  return { ...request, file, argv0: `"${file}"`, args: [...switches, `"${args.at(-1)}"`], isVerbatim: true };
}

function throughCmd(file: string, request: LaunchRequest): LaunchRequest {
  if (request.args.some((arg) => /[\r\n\x1a]/.test(arg))) {
    throw new UnusableProgram('a batch file cannot be given an argument with a line break or Ctrl-Z', 'EINVAL');
  }
  const cmd = systemProgram('cmd.exe');
  const line = [file, ...request.args].map(quoteForBatch).join(' ');
  const args = ['/q', '/e:on', '/v:off', '/d', '/s', '/c', `"${line}"`];
  if (`"${cmd}" ${args.join(' ')}`.length > LONGEST_BATCH_LINE) {
    throw new UnusableProgram(`a batch file's command line cannot pass ${LONGEST_BATCH_LINE} characters`, 'E2BIG');
  }
  return { ...request, file: cmd, argv0: `"${cmd}"`, args, isVerbatim: true };
}
