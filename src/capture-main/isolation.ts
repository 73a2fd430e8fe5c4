import type { Writable } from 'node:stream';
import type { Cancel } from '../base/clock.js';
import { codedError } from '../base/errors.js';
import { fs, isMainThread, realProcess } from '../base/node.js';
import { STREAM_NAMES } from '../base/vocabulary.js';
import { type Method, patch, shadowFor } from '../capture/patch.js';
import { environmentOf } from '../exec/program.js';
import { copyVariables, listVariables } from '../host/environment.js';
import { host } from '../host/index.js';
import { absolutePath } from '../host/lookup.js';
import type { ExecPlan } from '../options/plan-exec.js';
import type { MainPlan } from '../options/plan-main.js';
import { currentGuest, exitGuest, PROCESSES } from './guest.js';

const TERMINAL_METHODS = [
  'getColorDepth',
  'hasColors',
  'getWindowSize',
  'cursorTo',
  'moveCursor',
  'clearLine',
  'clearScreenDown',
];

/**
 * Gives this process a program's arguments, environment, directory and `exit`. Objects are changed in place, since the
 * program may have taken them when it was loaded. Adds to `undos` as it goes.
 */
export function isolate(plan: MainPlan, isOurs: () => boolean, undos: Cancel[]): void {
  const stage = plan.stages[0];
  const env = listVariables(environmentOf(stage, plan), host().commands.variableKey);
  if (isMainThread) undos.push(enter(stage.cwd), keepUmask());
  for (const each of PROCESSES) {
    undos.push(
      replaceArguments(each, [each.execPath, stage.file, ...stage.args]),
      replaceEnvironment(each, env),
      clearExitCode(each),
      keepTitle(each),
    );
    undos.push(patch(each, 'exit', hookExit));
  }
  undos.push(keepMethods(console));
  for (const name of STREAM_NAMES) {
    undos.push(keepMethods(process[name]), keepSettings(process[name]));
    const { mode } = plan.output[name];
    if ((mode === 'merged' ? plan.output.stdout.mode : mode) !== 'inherit')
      undos.push(...poseAs(process[name], plan.channel, isOurs));
  }
}

/** A module that is loaded now may keep it, so it serves whichever program calls it. */
function hookExit(exit: Method): Method {
  return function (code) {
    const guest = currentGuest();
    return guest ? exitGuest(guest, code) : exit.call(this, code);
  };
}

function enter(cwd: string | undefined): Cancel {
  const before = absolutePath('.');
  if (cwd !== undefined) {
    if (before === '.')
      throw codedError('there would be no way back to the current folder, which has no path', 'ENOENT');
    process.chdir(cwd);
  }
  return () => {
    if (absolutePath('.') !== before && fs.existsSync(before)) process.chdir(before);
  };
}

function keepUmask(): Cancel {
  const before = realProcess.umask();
  return () => realProcess.umask(before);
}

function keepTitle(target: NodeJS.Process): Cancel {
  const { title } = target;
  // Setting it overwrites the command line that `ps` shows.
  return () => {
    if (target.title !== title) target.title = title;
  };
}

function replaceArguments(target: NodeJS.Process, words: string[]): Cancel {
  const { argv } = target;
  const before = argv.splice(0, Infinity, ...words);
  return () => {
    argv.splice(0, Infinity, ...before);
    target.argv = argv;
  };
}

function replaceEnvironment(target: NodeJS.Process, variables: Record<string, string>): Cancel {
  const { env } = target;
  /** Returns what it was. */
  const become = (wanted: Record<string, string>): Record<string, string> => {
    const current = copyVariables(env);
    for (const name in current) if (!(name in wanted)) delete env[name];
    for (const name in wanted) if (current[name] !== wanted[name]) env[name] = wanted[name];
    return current;
  };
  const before = become(variables);
  return () => {
    become(before);
    target.env = env;
  };
}

function clearExitCode(target: NodeJS.Process): Cancel {
  const { exitCode } = target;
  // Bun does not take `undefined` for a change.
  if (exitCode !== undefined) target.exitCode = 0;
  target.exitCode = undefined;
  return () => {
    if (target.exitCode !== undefined) target.exitCode = 0;
    target.exitCode = exitCode;
  };
}

/** A program may put its own function in the place of `write` or `log`, as Ink does, and end before it undoes that. */
function keepMethods(target: object): Cancel {
  const before = Object.getOwnPropertyDescriptors(target);
  return () => {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(target))) {
      const original = before[name];
      if (typeof value !== 'function' || value === original?.value) continue;
      if (original) Reflect.defineProperty(target, name, original);
      else Reflect.deleteProperty(target, name);
    }
  };
}

function keepSettings(stream: Writable): Cancel {
  const { defaultEncoding } = Reflect.get(stream, '_writableState');
  const corks = stream.writableCorked;
  return () => {
    stream.setDefaultEncoding(defaultEncoding);
    for (let count = stream.writableCorked; count > corks; count -= 1) stream.uncork();
  };
}

/** As a terminal of this size, or else as a pipe. */
function poseAs(stream: Writable, channel: ExecPlan['channel'], isOurs: () => boolean): Cancel[] {
  const size = typeof channel === 'object' ? channel : undefined;
  const methods = size && realProcess.getBuiltinModule('node:tty').WriteStream.prototype;
  const properties: Record<string, unknown> = { isTTY: size && true, columns: size?.columns, rows: size?.rows };
  for (const name of TERMINAL_METHODS) properties[name] = methods && Reflect.get(methods, name);
  return Object.entries(properties).map(([name, value]) => shadowFor(isOurs, stream, name, value));
}
