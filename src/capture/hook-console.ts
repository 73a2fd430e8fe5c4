import type { Cancel } from '../base/clock.js';
import { realProcess, util } from '../base/node.js';
import type { StreamName } from '../base/vocabulary.js';
import { type Method, patch } from './patch.js';
import { type Frame, route, type Scope } from './scope.js';

const METHODS: Record<StreamName, string[]> = {
  stdout:
    'log info debug dir dirxml table count countReset group groupCollapsed groupEnd time timeLog timeEnd clear'.split(
      ' ',
    ),
  stderr: 'error warn trace assert'.split(' '),
};

/**
 * Vitest and Jest replace `console` with one that bypasses the streams and decorates the text, and Node's own colours
 * it on a terminal. Inside a capture, a plain console of Node's does the printing.
 */
export function hookConsole(scope: Scope): Cancel[] {
  return Object.entries(METHODS).flatMap(([stream, names]) =>
    names
      .filter((name) => typeof Reflect.get(console, name) === 'function')
      .map((name) => patch(console, name, (original) => hookMethod(scope, stream as StreamName, name, original))),
  );
}

function hookMethod(scope: Scope, stream: StreamName, name: string, original: Method): Method {
  return function hooked(...args) {
    const frame = scope.context.getStore();
    if (frame === undefined || route(frame, stream) === stream) return original.apply(this, args);
    frame.console ??= plainConsole(frame);
    if (name !== 'trace') return Reflect.get(frame.console, name)(...args);
    // Done here, so that the stack starts at the caller and not at this hook.
    const trace = { name: 'Trace', message: util.format(...args), stack: '' };
    Error.captureStackTrace(trace, hooked);
    return frame.console.error(trace.stack);
  };
}

function plainConsole(frame: Frame): Console {
  const writerTo = (name: StreamName): NodeJS.WritableStream => {
    const write = (text: string): void => {
      const target = route(frame, name);
      if (typeof target === 'string') process[name].write(text);
      else target.write(text);
    };
    return { write } as unknown as NodeJS.WritableStream;
  };
  const { Console } = realProcess.getBuiltinModule('node:console');
  const plain = new Console({
    stdout: writerTo('stdout'),
    stderr: writerTo('stderr'),
    colorMode: false,
    ignoreErrors: false,
  });
  // So that console.time() outside a capture can be ended inside one, and the other way round.
  const times: unknown = Reflect.get(console, '_times');
  if (util.types.isMap(times)) Reflect.set(plain, '_times', times);
  return plain;
}
